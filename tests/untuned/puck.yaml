# A planar double integrator passes an obstacle inside a corridor.
name: puck
period: 0.02
states: [x, y, vx, vy]
inputs:
  ax: {min: -1, max: 1}
  ay: {min: -1, max: 1}
dynamics: {x: vx, y: vy, vx: ax, vy: ay}
constraints:
  obstacle: (x - 5)^2 + (y - 0.5)^2 >= 1.5^2
  corridor: -2 <= y <= 3
nominal:
  ax: (10 - x) - 2*vx
  ay: -y - 2*vy
scenario:
  start: {x: 0, y: 0}
  duration: 25
  goal: (x - 10)^2 + y^2 <= 0.2^2
  vary:
    x: [-1, 1]
    y: [-0.5, 0.1]
    vx: [0, 1]
