# A Dubins car flies past a round obstacle. It cannot slow down.
name: dubins
period: 0.02
states: [x, y, theta]
inputs:
  omega: {min: -1, max: 1}
dynamics:
  x: cos(theta)
  y: sin(theta)
  theta: omega
let:
  error: atan2(0.5 - y, 10 - x) - theta
constraints:
  obstacle: (x - 5)^2 + y^2 >= 1.5^2
nominal:
  omega: 2*atan2(sin(error), cos(error))
scenario:
  start: {x: 0, y: 0.5, theta: 0}
  duration: 20
  goal: (x - 10)^2 + (y - 0.5)^2 <= 0.3^2
  vary:
    y: [0.3, 1]
    theta: [-0.1, 0.3]
