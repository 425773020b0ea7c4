# An aqueduct with two pumping plants in series. Each lifts into a tower, from which the water runs on by gravity;
# the second draws straight from a tower of its own. The towers confine the water hammer to the short rising mains,
# and the long reaches see only a slow swing.
#
#   ariete simulate plants-in-series.yaml --scenario power-failure --out results
#   ariete size tank plants-in-series.yaml --element tower-2
version: 1
station: plants-in-series
site: {altitude: 1200 m, water_temperature: 18}

reservoirs:
  intake: {level: 1204 m, elevation: 1198 m}
  terminal: {level: 1338 m, elevation: 1333 m}

junctions:
  header-1: {elevation: 1199 m}
  hill-1: {elevation: 1246 m}
  suction-2: {elevation: 1244 m}
  header-2: {elevation: 1244 m}
  hill-2: {elevation: 1318 m}

pumps:  # the inertias include flywheels
  plant-1: {from: intake, to: header-1, count: 3, rated_flow: 800 L/s, rated_head: 70 m, rated_speed: 990 rpm, efficiency: 86 %, inertia: 160}
  plant-2: {from: suction-2, to: header-2, count: 3, rated_flow: 800 L/s, rated_head: 79 m, rated_speed: 990 rpm, efficiency: 86 %, inertia: 180}

pipes:
  rising-1:
    from: header-1
    to: hill-1
    length: 420 m
    diameter: 1300 mm
    wall: {material: steel, thickness: 12 mm}
    roughness: 0.1 mm
    minor_loss: 3
    rating: 16 bar
  reach-1:
    from: hill-1
    to: suction-2
    length: 5.2 km
    diameter: 1500 mm
    wave_speed: 1050  # prestressed concrete
    manning: 0.011
    profile: [[1200, 1231], [3400, 1226]]
    rating: 8 bar
    min_pressure: 2 m
  rising-2:
    from: header-2
    to: hill-2
    length: 510 m
    diameter: 1300 mm
    wall: {material: steel, thickness: 12 mm}
    roughness: 0.1 mm
    minor_loss: 3
    rating: 16 bar
  reach-2:
    from: hill-2
    to: terminal
    length: 6.4 km
    diameter: 1500 mm
    wave_speed: 1050
    manning: 0.011
    profile: [[1500, 1301], [5200, 1306]]
    rating: 8 bar
    min_pressure: 2 m

surge_tanks:
  tower-1: {at: hill-1, diameter: 7 m, bottom: 1250 m, top: 1286 m, connection: {diameter: 1300 mm, length: 4 m, inflow_loss: 1, outflow_loss: 0.5}}
  # It spills over its rim if plant 2 stops while plant 1 runs on.
  suction-tower: {at: suction-2, diameter: 7 m, bottom: 1248 m, top: 1274 m, weir_length: 12 m, connection: {diameter: 1300 mm, length: 4 m, inflow_loss: 1, outflow_loss: 0.5}}
  tower-2: {at: hill-2, diameter: 7 m, bottom: 1322 m, top: 1354 m, connection: {diameter: 1300 mm, length: 4 m, inflow_loss: 1, outflow_loss: 0.5}}

scenarios:
  power-failure:
    duration: 600 s
    inputs:
      plant-1.running: false
      plant-2.running: false
  plant-2-trips:  # the interlock stops plant 1 a minute and a half later
    duration: 600 s
    inputs:
      plant-2.running: false
      plant-1.running: [[90, false]]
