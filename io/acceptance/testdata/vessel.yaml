# Two pumps, an air vessel with a level sensor, and 2.4 km of main over a crest.
version: 1
station: vessel
solver: {time_step: 0.02}

reservoirs:
  sump: {level: 102, elevation: 99}
  hilltop: {level: 150, elevation: 140}
junctions:
  manifold: {elevation: 100}
  header: {elevation: 100}
pipes:
  main:
    from: header
    to: hilltop
    length: 2.4 km
    diameter: 400 mm
    wave_speed: 1000
    friction_factor: 0.018
    profile: [[300, 104], [600, 116], [900, 132], [1200, 117], [1500, 112], [1900, 120], [2200, 131]]
    rating: 16 bar
pumps:
  P1: {from: sump, to: manifold, rated_flow: 90 L/s, rated_head: 60, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 2, start_time: 6 s}
  P2: {from: sump, to: manifold, rated_flow: 90 L/s, rated_head: 60, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 2, start_time: 6 s}
air_vessels:
  vessel:
    at: manifold
    diameter: 1.4 m
    height: 3.6 m
    bottom: 100.5
    level: 102.4
    connection: {diameter: 250 mm, outflow_loss: 1.5, inflow_loss: 60}
valves:
  V1:
    from: manifold
    to: header
    diameter: 300 mm
    loss_coefficient: 0.6
    characteristic: butterfly
probes:
  crest: {pipe: main, chainage: 900}

scenarios:
  power-failure:
    duration: 60
    inputs:
      P1.running: false
      P2.running: false

modbus:
  plc: {url: "tcp://127.0.0.1:5020"}
signals:
  V1.position: {bus: plc, holding: 0, scale: 0.1, unit: "%"}
  P1.speed: {bus: plc, holding: 1, unit: rpm}
  P2.speed: {bus: plc, holding: 2, unit: rpm}
  sump.level: {bus: plc, holding: 3, scale: 0.01, offset: 99, unit: m}
  vessel.level: {bus: plc, holding: 4, scale: 0.001, offset: 100.5, unit: m}
  header.pressure: {bus: plc, holding: 5, type: float32, order: CDAB, unit: bar}
  P1.running: {bus: plc, coil: 0}
  P2.running: {bus: plc, coil: 1}

forecast: {horizon: 60 s, contingencies: [power-failure]}
