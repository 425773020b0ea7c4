# A station file for Ariete. It works as it stands; change the figures to your own, and run
#     ariete check FILE
#     ariete simulate FILE --scenario power-failure --out results
# A bare number is SI, and any quantity may carry a unit: 24 in, 900 m3/h, 150 psi.
# Levels and elevations are above one datum, and pressures are gauge. The manual's page
# station-file.md leads to every key, and "ariete init --schema" writes a schema for your editor.
version: 1
station: my-station          # its name in MQTT topics and in InfluxDB

site: {altitude: 0 m, water_temperature: 15 °C}

# Nodes. A reservoir's elevation is that of the pipe where it meets it.
reservoirs:
  sump: {level: 12 m, elevation: 8 m}
  top: {level: 60 m, elevation: 55 m}
junctions:
  nozzle: {elevation: 9 m}
  header: {elevation: 9 m}

# Links, each from one node to another.
pumps:
  P1:
    from: sump
    to: nozzle
    rated_flow: 100 L/s      # the point of best efficiency, from the data sheet
    rated_head: 53 m
    rated_speed: 1480 rpm
    efficiency: 80 %
    inertia: 2 kg m2         # of pump, motor and water; gd2 and wr2 take a data sheet's GD² or WR²
valves:
  V1: {from: nozzle, to: header, diameter: 300 mm, loss_coefficient: 0.3, characteristic: butterfly, stroke_time: 60 s}
pipes:
  main:
    from: header
    to: top
    length: 2 km
    diameter: 350 mm         # inside
    wall: {material: ductile_iron, thickness: 7 mm}     # or wave_speed: 1150 m/s
    roughness: 0.1 mm
    profile: [[500, 14], [1200, 30], [1600, 33]]        # [chainage, elevation], or a .csv file; give every high point
    rating: 16 bar
    min_pressure: 0 m        # below this, dirty water may be drawn in

# Protection: air_vessels, surge_tanks, feed_tanks, air_valves, relief_valves and check_valves.
# This vessel stands before V1, so it guards the main against a trip, and not against V1's closing.
air_vessels:
  vessel: {at: nozzle, diameter: 1.2 m, height: 2.8 m, bottom: 10 m, gas_volume: 1.4 m3}

# Places along a pipe whose pressure you want by name.
probes:
  crest: {pipe: main, chainage: 1200 m}

scenarios:
  power-failure:
    duration: 120 s
    inputs:
      P1.running: false
  close:
    duration: 150 s
    inputs:
      V1.position: {to: 0, over: 60 s}

# The rest is for "ariete run". Remove the first # of the lines that you need,
# and try the signals with "ariete check FILE --live".

#modbus:
#  plc: {url: "tcp://127.0.0.1:5020", poll: 100 ms}
#signals:
#  V1.position: {bus: plc, holding: 0, scale: 0.1, unit: "%"}
#  P1.speed: {bus: plc, holding: 1, unit: rpm}
#  P1.running: {bus: plc, coil: 0}
#  header.pressure: {bus: plc, holding: 10, type: float32, order: ABCD, unit: bar}

#forecast: {contingencies: [power-failure]}
#alarms: {vapour_margin: 2 m}

#mqtt: {url: "tcp://127.0.0.1:1883", username: agent, password: "${MQTT_PASSWORD}"}
#influxdb: {url: "http://127.0.0.1:8086", org: water, bucket: surge, token: "${INFLUX_TOKEN}"}
#http: {listen: "127.0.0.1:8080"}
#storage: {dir: data, max_size: 1 GB}
