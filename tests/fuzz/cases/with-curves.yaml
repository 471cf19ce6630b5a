name: a
period: 0.1
curves:
  c: {at: [0, 1, 3], values: [2, 0, 0]}
  d: {at: [[0, 1], [0, 2, 3]], values: [[0, 1, 2], [5, 1, 0]], shape: cubic}
states: [x, y, z, w]
inputs: {u: {min: -1, max: 1}}
equations:
  - x*x' + y' = u
  - y' + c(t)*z' = if(0 < x <= 1 or y > 2 and z > 0, u, d(x, y))
  - z' - w' = 1
  - w' = 2*x' + x
constraints: {wall: "x <= d(y, c(z))"}
