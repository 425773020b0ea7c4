# Several pumps on a main that forks to two reservoirs, with a village drawing from the branch.
# A bladder vessel guards the station, a feed tank the ridge, and a relief valve the branch's inlet valve.
#
#   ariete simulate branched-main.yaml --scenario power-failure --out results
#   ariete size tank branched-main.yaml --element feeder
#   ariete size vessel branched-main.yaml --element vessel
version: 1
station: branched-main
site: {altitude: 200 m, water_temperature: 15}

reservoirs:
  clearwell: {level: 204 m, elevation: 199 m}
  city: {level: 288 m, elevation: 281 m}
  town: {level: 262 m, elevation: 256 m}

junctions:
  header: {elevation: 200 m}
  ridge: {elevation: 252 m}
  fork: {elevation: 228 m}
  village: {elevation: 221 m, demand: 25 L/s, pressure_dependent: true}
  inlet: {elevation: 246 m}

pumps:
  duty:  # three equal units that start and stop together; the figures are for one
    from: clearwell
    to: header
    count: 3
    rated_flow: 200 L/s
    rated_head: 96 m
    rated_speed: 1480 rpm
    efficiency: 83 %
    gd2: 30  # kg·m², as the data sheet gives it
    npsh_required: 5.5 m
  trim:  # on a variable-speed drive
    from: clearwell
    to: header
    rated_flow: 120 L/s
    rated_head: 104 m
    rated_speed: 2960 rpm
    efficiency: 79 %
    inertia: 1.4
    speed: 95 %
  standby:
    from: clearwell
    to: header
    rated_flow: 200 L/s
    rated_head: 96 m
    rated_speed: 1480 rpm
    efficiency: 83 %
    gd2: 30
    running: false
    start_time: 10 s

pipes:
  climb:
    from: header
    to: ridge
    length: 2.1 km
    diameter: 800 mm
    wall: {material: steel, thickness: 8 mm}
    roughness: 0.1 mm
    profile: [[900, 206], [1700, 228]]
    rating: 16 bar
    min_pressure: 0 m
  descent:
    from: ridge
    to: fork
    length: 1.3 km
    diameter: 800 mm
    wall: {material: steel, thickness: 8 mm}
    roughness: 0.1 mm
    profile: [[300, 234]]
    rating: 16 bar
    min_pressure: 0 m
  city-main:
    from: fork
    to: city
    length: 1.8 km
    diameter: 700 mm
    wall: {material: ductile_iron, thickness: 10.8 mm}
    roughness: 0.1 mm
    profile: [[1400, 238]]
    rating: 16 bar
    min_pressure: 0 m
  branch:
    from: fork
    to: village
    length: 1.1 km
    diameter: 400 mm
    wall: {material: ductile_iron, thickness: 8.1 mm}
    hazen_williams: 125
    rating: 12 bar
    min_pressure: 5 m  # houses are connected to it
  town-main:
    from: village
    to: inlet
    length: 900 m
    diameter: 350 mm
    wall: {material: ductile_iron, thickness: 7.7 mm}
    hazen_williams: 125
    profile: [[700, 228]]
    rating: 12 bar

valves:
  inlet-valve:  # throttled, since the town lies lower than the city
    from: inlet
    to: town
    diameter: 250 mm
    loss_coefficient: 6
    characteristic: globe
    position: 35 %
    stroke_time: 120 s

air_vessels:
  vessel:
    at: header
    shape: horizontal
    diameter: 1.6 m
    length: 4 m
    bottom: 201 m
    precharge: 1.5 bar
    connection: {diameter: 500 mm, length: 6 m, friction_factor: 0.018, outflow_loss: 1.5, inflow_loss: 150}

feed_tanks:
  feeder:
    at: ridge
    diameter: 2.5 m
    bottom: 256 m
    level: 259 m
    connection: {diameter: 500 mm, length: 10 m, friction_factor: 0.018, outflow_loss: 2.5}

relief_valves:
  relief: {at: inlet, diameter: 100 mm, set_pressure: 7 bar, full_open_pressure: 8 bar, closing_time: 10 s}

scenarios:
  power-failure:
    duration: 120 s
    inputs:
      duty.running: false
      trim.running: false
  changeover:  # the standby pump starts, and the drive then runs the trim pump down
    duration: 120 s
    inputs:
      standby.running: true
      trim.speed: {to: 0, over: 40 s, at: 20 s}
  town-full:
    duration: 120 s
    inputs:
      inlet-valve.position: {to: 0, over: 42 s}
