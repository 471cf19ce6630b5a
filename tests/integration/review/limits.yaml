# What the others leave out: limits beyond a box, curves, a kink, an objective, the flow, and a tube
# that swings. Only cppcheck reads it.
name: small
period: 0.01
states: [x, y, vx, vy]
inputs:
  ax: {min: -3, max: "min(3, 6/max(vx, 1))", rate: 40}
  ay: {min: -3, max: 3, rate: 40}
curves:
  slope: {at: [0, 1, 2], values: [0, 0.1, 0]}
dynamics: {x: vx, y: vy, vx: ax - slope(x), vy: ay + 0.1*sin(y)}
tables:
  posts: {columns: [cx, cy], capacity: 2, rows: [[2, 0]]}
constraints:
  post: {for_each: posts, keep: (x - cx)^2 + (y - cy)^2 >= 1}
  lane: abs(y) <= 3
  slow: {keep: vx <= 2, soft: true}
  grip: hypot(ax, ay) <= 3.5
controller: {solver: flow, phi: reciprocal, objective: (w_lane - 5)^2}
backup:
  policies:
    brake: {ax: -3*vx, ay: -2*y - 2*vy}
  until: vx^2 + vy^2 <= 0.1
  horizon: 2
  stride: 0.05
uncertainty:
  measurement: {x: 0.01, y: 0.01}
  delay: 0.01
