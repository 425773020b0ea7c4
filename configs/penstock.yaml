# A high-head hydropower scheme of about 18 MW: a headrace tunnel, a throttled surge shaft, and a steel penstock
# to a Pelton turbine. The deflector takes the jet off the runner at once, so the needle may close slowly.
#
#   ariete simulate penstock.yaml --scenario load-rejection --out results
#   ariete size closure penstock.yaml --element needle
#   ariete size tank penstock.yaml --element shaft
version: 1
station: penstock
site: {altitude: 900 m, water_temperature: 6}

reservoirs:
  lake: {level: 1210 m, elevation: 1185 m, entrance_loss: 0.3}

outlets:
  jet: {elevation: 860 m}

junctions:
  shaft-foot: {elevation: 1172 m}
  reducer: {elevation: 1010 m}
  nozzle: {elevation: 860 m}

pipes:
  headrace:
    from: lake
    to: shaft-foot
    length: 3.6 km
    diameter: 2.2 m
    wall: {tunnel: concrete, concrete_thickness: 300 mm, rock_modulus: 20 GPa}
    manning: 0.013
    rating: 6 bar
    min_pressure: 5 m
  upper-penstock:
    from: shaft-foot
    to: reducer
    length: 420 m
    diameter: 1400 mm
    wall: {material: steel, thickness: 12 mm, restraint: expansion_joints}
    roughness: 0.1 mm
    profile: [[60, 1170]]  # the knee, where the pressure is lowest when the needle opens
    rating: 25 bar
    min_pressure: 5 m
  lower-penstock:
    from: reducer
    to: nozzle
    length: 380 m
    diameter: 1250 mm
    wall: {material: steel, thickness: 20 mm, restraint: expansion_joints}
    roughness: 0.1 mm
    minor_loss: 0.6
    rating: 40 bar

valves:
  # A nozzle is a valve to the open air. Its loss is the turbine's net head.
  needle: {from: nozzle, to: jet, rated_flow: 6 m3/s, rated_loss: 338 m, characteristic: needle, stroke_time: 30 s}

surge_tanks:
  shaft:
    at: shaft-foot
    area: [[1180, 9], [1216, 9], [1217, 40]]  # [level, area]: it widens into a chamber at the top
    bottom: 1180 m
    top: 1224 m
    connection: {diameter: 1200 mm, inflow_loss: 2.5, outflow_loss: 1.5}

probes:
  knee: {pipe: upper-penstock, chainage: 60}

scenarios:
  load-rejection:
    duration: 300 s
    inputs:
      needle.position: {to: 0, over: 30 s}
  reload:  # back to full load just as the water runs fastest towards the lake
    duration: 400 s
    inputs:
      needle.position: [[0, 1], [30, 0], [110, 0], [150, 1]]
