# A reaction turbine below a surge shaft, with a tailrace that comes near to vapour pressure.
version: 1
station: turbine
reservoirs:
  lake: {level: 420, elevation: 400}
  river: {level: 300, elevation: 292}
junctions:
  foot: {elevation: 385}
  casing: {elevation: 298}
  draft: {elevation: 297}
pipes:
  tunnel: {from: lake, to: foot, length: 1500, diameter: 2, wave_speed: 1200, friction_factor: 0.016}
  penstock: {from: foot, to: casing, length: 400, diameter: 1.5, wave_speed: 1100, friction_factor: 0.012, rating: 16 bar}
  tailrace: {from: draft, to: river, length: 300, diameter: 2, wave_speed: 1200, friction_factor: 0.016}
turbines:
  unit: {from: casing, to: draft, curve: [[0, 0], [3, 30], [5, 82], [6, 116], [8, 205]]}
surge_tanks:
  shaft: {at: foot, diameter: 4, bottom: 395, top: 440}
scenarios:
  rejection:
    duration: 60
    inputs:
      unit.position: {to: 0, over: 5}
  half-load:
    duration: 60
    inputs:
      unit.position: {to: 0.5, over: 20}
