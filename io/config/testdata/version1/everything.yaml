# Every section of version 1, and most of its keys. Files in this folder must open, with the same meaning, in every later release: add files, and change none.
version: 1
station: every thing
site: {altitude: 500 m, water_temperature: 59 °F, gravity: 9.81, density: 1000, bulk_modulus: 2.2 GPa, viscosity: 1.1 cSt, barometric_head: 98.1 kPa, vapour_head: 0.2}
solver: {method: moc, time_step: 10 ms, cavitation: gas, friction: quasi_steady}
reservoirs:
  sump: {level: 10, elevation: 5, entrance_loss: 0.5, exit_loss: 1}
  top: {level: 60, elevation: 50}
outlets:
  jet: {elevation: 0}
junctions:
  nozzle: &low {elevation: 6}
  header: *low
  10: {<<: *low, demand: 5 L/s, pressure_dependent: true}
  tee, north: {elevation: 20}
  a: {elevation: 25}
  b: {elevation: 25}
  c: {elevation: 10}
  d: {elevation: 2}
  e: {elevation: 1}
pipes:
  main: {from: header, to: 10, length: 1 km, diameter: 24 in, wave_speed: 1000, friction_factor: 0.02, minor_loss: 2,
    profile: profile.csv, rating: PN16, min_pressure: -0.5 bar}
  p.2: {from: 10, to: "tee, north", length: 2000 ft, diameter: 600 mm, wall: {material: steel, thickness: 8 mm, restraint: expansion_joints},
    roughness: 0.1 mm, profile: [[100, 8], [0.3 km, 50 ft]]}
  p3: {from: "tee, north", to: a, length: 800, diameter: 0.6, wall: {modulus: 3 GPa, poisson: 0.4, thickness: 30 mm}, hazen_williams: 140}
  p4: {from: b, to: top, length: 900, diameter: 3.81, manning: 0.012,
    wall: {tunnel: steel_lined, thickness: 30 mm, concrete_thickness: 0.6, concrete_modulus: 25 GPa, rock_modulus: 20 GPa, rock_poisson: 0.3}}
  penstock: {from: top, to: c, length: 500, diameter: 0.5, wave_speed: 1000, friction_factor: 0}
  tail: {from: d, to: e, length: 100, diameter: 0.5, wave_speed: 1000, friction_factor: 0.02}
pumps:
  P1: {from: sump, to: nozzle, count: 2, rated_flow: 360 m3/h, rated_head: 55, rated_speed: 1480 rpm, efficiency: 80 %, gd2: 20, characteristic: radial,
    curve: [[0, 68], [100 L/s, 55], [150 L/s, 38]], check_valve: true, running: true, speed: 1443 rpm, start_time: 5 s, npsh_required: 4, elevation: 6.5, bypass: true}
  P2: {from: sump, to: nozzle, rated_flow: 1000 gpm, rated_head: 180 ft, rated_speed: 1750 rpm, rated_torque: 240 N m, wr2: 100 lb ft2, running: false,
    bypass: {kv: 500, closing_time: 0.2}}
  P3: {from: sump, to: nozzle, rated_flow: 0.1, rated_head: 55, rated_speed: 1480 rpm, efficiency: 0.8, inertia: 3, running: false,
    characteristic: [[0, 0.63, -0.68], [45, 0.6, 0.2], [90, 0.69, 0.87], [135, 1, 1], [180, 1.29, 0.45], [225, 0.5, 0.5], [270, -0.56, -0.37], [315, -0.4, -1.4], [360, 0.63, -0.68]]}
valves:
  V1: {from: nozzle, to: header, diameter: 500 mm, loss_coefficient: 0.4, characteristic: butterfly, position: 90 %, stroke_time: 1 min}
  V2: {from: e, to: jet, cv: 2000, stroke_time: 30, characteristic: [[100 %, 1], [50 %, 0.3], [10 %, 0.02]]}
  V3: {from: e, to: jet, rated_flow: 50 L/s, rated_loss: 1 bar, position: 0}
check_valves:
  NRV: {from: a, to: b, diameter: 600 mm, loss_coefficient: 1, reverse_velocity: [[1, 0.1], [10, 0.8]]}
turbines:
  T1: {from: c, to: d, curve: [[0, 20], [0.2, 45], [0.3, 70]], position: 0.8}
surge_tanks:
  shaft: {at: c, area: [[10, 2], [60, 2], [65, 10]], bottom: 10, top: 70, weir_length: 3,
    connection: {diameter: 0.3, length: 4, friction_factor: 0.02, inflow_loss: 3, outflow_loss: 1}}
feed_tanks:
  feeder: {at: "tee, north", diameter: 3, bottom: 22, level: 26}
air_vessels:
  upright: {at: header, diameter: 1.5, height: 3, bottom: 7, gas_volume: 2500 L, polytropic: 1.3}
  bladder: {at: header, shape: horizontal, diameter: 1, length: 3, precharge: 2 bar}
  hybrid: {at: a, shape: sphere, diameter: 2, bottom: 26, level: 27.5, vent_level: 27}
air_valves:
  AV1: {at: a, inlet_diameter: 100 mm, outlet_diameter: 5 mm, discharge_coefficient: 0.65}
  AV2: {at: b, inlet_curve: [[0.1 bar, 2000 m3/h], [0.4 bar, 3500 m3/h]], outlet_curve: [[0.5 bar, 50 m3/h]]}
relief_valves:
  RV: {at: header, diameter: 80 mm, set_pressure: 9 bar, full_open_pressure: 10 bar, closing_time: 3}
probes:
  mid: {pipe: main, chainage: 500}
scenarios:
  trip:
    duration: 1 min
    inputs:
      P1.running: false
      P2.running: [[5, true], [20, false]]
      V1.position: {to: 0, over: 30, at: 2, exponent: 1.5}
      T1.position: {polynomial: [0.8, -0.02], over: 40}
      10.demand: [[0, 5 L/s], [10, 0]]
modbus:
  plc: {url: "tcp://127.0.0.1", poll: 200 ms, timeout: 1 s, max_gap: 4, max_read: 60}
  drives: {url: "rtu:///dev/ttyUSB0", poll: 1 s, pause: 20 ms, baud: 9600, parity: none, data_bits: 8, stop_bits: 1}
signals:
  V1.position: {bus: plc, holding: 0100, type: int16, scale: 0.1, unit: "%", no_value: [0x8000], range: [-2, 102], max_rate: 10 %/s}
  V1.target: {bus: plc, register: 400102, unit: "%"}
  V2.closed: {bus: plc, discrete: 3, invert: true}
  P1.speed: {bus: drives, unit_id: 3, register: 30011, unit: rpm}
  P1.running: {bus: plc, coil: 0, stale_after: 10 s}
  P2.running: {bus: plc, holding: 20, bit: 3}
  sump.level: {scale: 0.01, offset: 5, unit: m}
  header.pressure: {bus: plc, input: 10, type: float32, order: CDAB, unit: bara, use: correct, tolerance: 0.2}
forecast: {horizon: 90 s, every: 250 ms, contingencies: [trip], contingency_every: 10 s, ensemble: 16, ensemble_every: 20 s, cpu_budget: 25 %}
alarms: {vapour_margin: 3 m, npsh_margin: 1, storage_margin: 5 %, vapour_probability: 0.2, deadband: 1, on_delay: 1, off_delay: 5, max_shelve: 2 h, priorities: {npsh: high}}
events: {threshold: 5 m, before: 10 s}
uncertainty: {wave_speed: 5 %, friction: 20 %, inertia: 10 %, gas_charge: 0}
publish: {every: 2 s}
mqtt: {url: "tcp://127.0.0.1", prefix: water/north, client_id: box-7, username: agent, password: "${ARIETE_TEST_UNSET:-mqtt secret}"}
influxdb: {url: "http://127.0.0.1:8086", org: water, bucket: surge, token: influx secret}
http: {listen: "0.0.0.0:8080", password: page secret, hosts: [station.example]}
storage: {dir: /var/lib/ariete, max_size: 500 MB}
