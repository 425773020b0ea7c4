# Two fixed-speed pumps lift 200 L/s through 3.2 km of ductile iron, behind an air vessel.
version: 1
station: rising-main
reservoirs:
  sump: {level: 42, elevation: 38}
  hilltop: {level: 112, elevation: 106}
junctions:
  header: {elevation: 39}
pipes:
  main:
    from: header
    to: hilltop
    length: 3.2 km
    diameter: 450 mm
    wave_speed: 1100
    roughness: 0.1 mm
    profile: [[600, 48], [1400, 74], [1900, 66], [2700, 84]]
    rating: 16 bar
pumps:
  P1: {from: sump, to: header, rated_flow: 100 L/s, rated_head: 79, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 2.6}
  P2: {from: sump, to: header, rated_flow: 100 L/s, rated_head: 79, rated_speed: 1480 rpm, efficiency: 80 %, inertia: 2.6}
air_vessels:
  vessel: {at: header, diameter: 1.6, height: 3.5, bottom: 40, gas_volume: 3}
scenarios:
  power-failure:
    duration: 120
    inputs:
      P1.running: false
      P2.running: false
