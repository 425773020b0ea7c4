# A looped and branched station whose names are markup, formulas and dates.
version: 1
station: "<img src=x> & co"
solver: {time_step: 0.02}

reservoirs:
  sump: {level: 12, elevation: 8}
  "</script>": {level: 60, elevation: 50}
  Añil: {level: 56, elevation: 48}
junctions:
  header: {elevation: 10}
  "J.1": {elevation: 20}
  MAR1: {elevation: 22}
  gate: {elevation: 48}
pipes:
  "=1+1": {from: header, to: "J.1", length: 900, diameter: 400 mm, wave_speed: 1000, friction_factor: 0.018, rating: 16 bar, min_pressure: 0 m}
  ring: {from: header, to: MAR1, length: 700, diameter: 300 mm, wave_speed: 1000, friction_factor: 0.018}
  tie: {from: MAR1, to: "J.1", length: 300, diameter: 300 mm, wave_speed: 1000, friction_factor: 0.018}
  north: {from: "J.1", to: "</script>", length: 1200, diameter: 350 mm, wave_speed: 1000, friction_factor: 0.018}
  "south, \"old\"": {from: MAR1, to: gate, length: 800, diameter: 250 mm, wave_speed: 1000, friction_factor: 0.018}
pumps:
  "<b>P1</b>": {from: sump, to: header, rated_flow: 250 L/s, rated_head: 56, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 3}
valves:
  "V/1": {from: gate, to: Añil, diameter: 250 mm, loss_coefficient: 4}

scenarios:
  "<i>trip":
    duration: 20
    inputs:
      "<b>P1</b>.running": false

modbus:
  plc: {url: "tcp://127.0.0.1:5020"}
signals:
  "V/1.position": {bus: plc, holding: 0, scale: 0.1, unit: "%"}
  "<b>P1</b>.running": {bus: plc, coil: 0}
  header.pressure: {bus: plc, holding: 1, type: float32, unit: bar}
forecast: {horizon: 20 s, contingencies: ["<i>trip"]}
