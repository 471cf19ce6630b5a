# The bicycle with settings at which fixed weights often ask for more input than there is.
# `ccbf compare specs/bicycle_adaptation.yaml --runs 200` shows what adapting them is worth.
name: bicycle_adaptation
period: 0.01

constants:
  lr: 1
parameters:
  goal_x: 2
  goal_y: 2
  deadline: 5

states: [x, y, psi, beta, v]
inputs:
  omega: {min: -pi/2, max: pi/2, cost: 1}
  a: {min: -0.5, max: 0.5, cost: 30}
dynamics:
  x: v*(cos(psi) - sin(psi)*tan(beta))
  y: v*(sin(psi) + cos(psi)*tan(beta))
  psi: v/lr*tan(beta)
  beta: omega
  v: a

tables:
  obstacles:
    columns: [cx, cy, r, steepness]
    rows:
      - [1.05, 1.35, 0.45, 3]
      - [1.50, 2.50, 0.45, 9]
      - [2.75, 2.00, 0.45, 9]
      - [2.25, 0.50, 0.45, 3]
      - [1.05, 0.00, 0.45, 3]

let:
  distance_sq: (x - goal_x)^2 + (y - goal_y)^2
  bearing: atan2(goal_y - y, goal_x - x) - psi
  heading_error: atan2(sin(bearing), cos(bearing))

constraints:
  obstacle:
    for_each: obstacles
    keep: (x - cx)^2 + (y - cy)^2 >= r^2
    scale: steepness
  reach: distance_sq <= 0.1^2 + 4^2*(1 - t/deadline)^2
  speed: {keep: v^2 <= 2^2, scale: 5}
  slip: {keep: beta^2 <= (pi/3)^2, scale: 5}

controller:
  lift: 2.5
  weight: 5

nominal:
  omega: 4*(clamp(heading_error, -0.9, 0.9) - beta)
  a: 2*(min(1, 0.8*distance_sq^(1/4)) - v)
scenario:
  start: {x: 0, y: 0, psi: pi/4, beta: 0, v: 0.5}
  duration: 5
  goal: distance_sq <= 0.1^2
  vary:
    x: [-0.1, 0.1]
    y: [-0.1, 0.1]
    psi: [pi/4 - 0.1, pi/4 + 0.1]
    v: [0.4, 0.6]
