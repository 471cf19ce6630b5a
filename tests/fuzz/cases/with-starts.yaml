format: 1
name: rover
period: 1/50
constants: {mass: 2, push: 2*mass}
parameters: {top_speed: 3, drag: 0.25}
states: [x, v]
inputs:
  force: {min: -push, max: push/2, cost: 3}
tables:
  cars:
    columns: [p, s, gap]
    capacity: 3
    rows:
      - [8, 1, 0.5]
      - [12, 0, 1]
    rates: {p: s}
let:
  slowing: drag*v
dynamics:
  x: v
  v: force/mass - slowing
constraints:
  behind: {keep: x + gap <= p, for_each: cars, scale: gap/2, lift: [4], weight: 3, weight_cost: 2}
  speed: -1 <= v <= top_speed
  comfort: {keep: v < 2 + t/10, soft: true}
controller:
  method: adaptive
  solver: exact
  phi: reciprocal
  alpha: 2*H + H^3
  weight: 6
  weight_min: 0.5
  weight_max: 20
  weight_start: 5
  weight_cost: 4
  gain: [1, 2, 3]
  barrier: 50
  viability_weight: 0.01
  smoothing: 0.02
  margin: 0.03
  clearance: 0.002
  filter_rate: 25
backup:
  policies:
    brake: {force: -mass*v/period}
  until: -0.001 <= v <= 0.001
  horizon: 2
  margin: 0.01
nominal:
  force: clamp(4*(2.5 - v), -10, 10)
scenario:
  start: {v: top_speed/3}
  start_time: 1
  duration: 2
  goal: x >= 50
  substeps: 2
  plane: [v, x]
  vary: {x: [-2, -1], cars.s: [0, 0.5]}
  plant: {drag: [0.5, 0.5]}
  noise: {x: 0.001}
  disturbance: {x: 0.01}
domain: {x: [-2, 5], v: [0, 2], t: [0, 3], drag: [0.2, 0.3]}
%starts
x;"v";cars.p0;s0
1,5;−1e-1;3;4
