# A rising main behind an air vessel, with all that the live agent needs.
# Two fixed-speed pumps lift about 200 L/s through 3.2 km of ductile iron, over a knoll at 1.4 km.
#
#   ariete simulate rising-main.yaml --scenario power-failure --out results
#   ariete size vessel rising-main.yaml --element vessel
#   ariete plant rising-main.yaml        # stands in for the PLC; then, in another terminal:
#   ariete run rising-main.yaml
version: 1
station: rising-main
site: {altitude: 40 m, water_temperature: 12}

reservoirs:
  sump: {level: 42 m, elevation: 38 m}
  hilltop: {level: 112 m, elevation: 106 m}

junctions:
  manifold: {elevation: 39 m}  # between the pumps and the isolating valve
  header: {elevation: 39 m}

pumps:  # each has a check valve
  P1:
    from: sump
    to: manifold
    rated_flow: 100 L/s
    rated_head: 79 m
    rated_speed: 1480 rpm
    efficiency: 80 %
    inertia: 2.6  # kg·m², of pump and motor
    curve: [[0 L/s, 97 m], [40 L/s, 94 m], [70 L/s, 88 m], [100 L/s, 79 m], [130 L/s, 65 m], [150 L/s, 53 m]]
    npsh_required: 4.5 m
    start_time: 8 s  # a soft starter
  P2:
    from: sump
    to: manifold
    rated_flow: 100 L/s
    rated_head: 79 m
    rated_speed: 1480 rpm
    efficiency: 80 %
    inertia: 2.6
    curve: [[0 L/s, 97 m], [40 L/s, 94 m], [70 L/s, 88 m], [100 L/s, 79 m], [130 L/s, 65 m], [150 L/s, 53 m]]
    npsh_required: 4.5 m
    start_time: 8 s

valves:
  V1: {from: manifold, to: header, diameter: 350 mm, loss_coefficient: 0.4, characteristic: butterfly, stroke_time: 90 s}

pipes:
  main:
    from: header
    to: hilltop
    length: 3.2 km
    diameter: 450 mm
    wall: {material: ductile_iron, thickness: 8.6 mm}
    roughness: 0.1 mm
    minor_loss: 4
    profile: [[600, 48], [1400, 74], [1900, 66], [2700, 84]]  # [chainage, elevation]
    rating: 12 bar
    min_pressure: 0 m  # drinking water: nothing may be drawn in at the joints

air_vessels:
  vessel:
    at: header
    diameter: 1.5 m
    height: 3.4 m
    bottom: 40 m
    gas_volume: 2.6 m3  # kept by a compressor
    # Water leaves through a check valve, and returns through an orifice beside it.
    connection: {diameter: 300 mm, length: 4 m, friction_factor: 0.02, outflow_loss: 2, inflow_loss: 60}

probes:
  knoll: {pipe: main, chainage: 1400}

scenarios:
  power-failure:
    duration: 120 s
    inputs:
      P1.running: false
      P2.running: false
  stop-and-restart:  # one pump only
    duration: 180 s
    inputs:
      P2.running: [[5, false], [90, true]]
  isolate:
    duration: 180 s
    inputs:
      V1.position: {to: 0, over: 90 s}

modbus:
  plc: {url: "tcp://127.0.0.1:5020"}  # the PLC's own address, usually on port 502

signals:
  # Inputs drive the model. These pumps give only a run bit.
  P1.running: {coil: 0}
  P2.running: {coil: 1}
  V1.position: {holding: 0, scale: 0.1, unit: "%"}
  sump.level: {holding: 1, scale: 0.01, offset: 38, unit: m}
  # Outputs are sensors, which check the model. The level shows a vessel that has lost its air.
  header.pressure: {holding: 10, type: float32, unit: bar}
  vessel.level: {holding: 12, scale: 0.001, offset: 40, unit: m, use: correct}

forecast:
  contingencies: [power-failure]  # asked again and again of the plant as it is

http: {listen: "127.0.0.1:8080"}

# mqtt: {url: "tcp://127.0.0.1:1883", username: ariete, password: "${MQTT_PASSWORD}"}
# influxdb: {url: "http://127.0.0.1:8086", org: water, bucket: surge, token: "${INFLUX_TOKEN}"}
