# Only what version 1 requires, so that all else takes its default.
version: 1
station: defaults
solver: {}
reservoirs:
  sump: {level: 102, elevation: 99}
  top: {level: 170, elevation: 150}
outlets:
  jet: {elevation: 100}
junctions:
  nozzle: {elevation: 100}
  header: {elevation: 100}
pipes:
  main: {from: header, to: top, length: 4000, diameter: 0.5, wave_speed: 1000, friction_factor: 0.016}
pumps:
  P1: {from: sump, to: nozzle, rated_flow: 0.15, rated_head: 83.5, rated_speed: 1480 rpm, efficiency: 0.8}
valves:
  V1: {from: nozzle, to: header, kv: 9000}
turbines:
  T1: {from: header, to: jet, curve: [[0, 20], [0.05, 90]]}
surge_tanks:
  tank: {at: header, area: 10}
air_vessels:
  vessel: {at: header, diameter: 1, height: 2, gas_volume: 1, connection: {diameter: 0.2}}
air_valves:
  breather: {at: header, inlet_diameter: 0.1}
relief_valves:
  relief: {at: header, diameter: 0.1, set_pressure: 100 m}
scenarios:
  close: {duration: 10, inputs: {V1.position: {to: 0, over: 5}}}
  rest: {duration: 10}
modbus:
  plc: {url: "rtu:///dev/ttyS0"}
signals:
  main.flow: {holding: 0}
mqtt: {url: "tcp://127.0.0.1"}
influxdb: {url: "http://127.0.0.1:8086", bucket: surge}
http: {}
