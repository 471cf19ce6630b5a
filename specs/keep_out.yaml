# A point mass in the plane, with limited thrust, stays inside a round arena, out of a disc in it,
# and under a speed limit. 'ccbf verify' proves that it always can.
name: keep_out
period: 0.01

states: [x, y, vx, vy]
inputs:
  ax: {min: -3, max: 3}
  ay: {min: -3, max: 3}
dynamics:
  x: vx
  y: vy
  vx: ax
  vy: ay

constraints:
  disc: (x - 0.5)^2 + y^2 >= 1
  arena: {keep: x^2 + y^2 <= 4^2, scale: 0.25}
  speed: vx^2 + vy^2 <= 1

controller:
  method: static
  weight: 5
  clearance: 0.02

nominal:
  ax: 2*(3 - x) - 3*vx
  ay: 2*(0 - y) - 3*vy
scenario:
  start: {x: -3, y: 0.4, vx: 0, vy: 0}
  duration: 20
  goal: (x - 3)^2 + y^2 <= 0.1^2
  vary:
    y: [0.2, 1]
domain:
  x: [-4.5, 4.5]
  y: [-4.5, 4.5]
  vx: [-1.5, 1.5]
  vy: [-1.5, 1.5]
