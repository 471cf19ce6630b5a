# A unicycle with a speed limit, between two obstacles. There is no `vary`.
name: unicycle
period: 0.02
states: [x, y, theta, v]
inputs:
  a: {min: -1, max: 1}
  omega: {min: -1.5, max: 1.5}
dynamics:
  x: v*cos(theta)
  y: v*sin(theta)
  theta: omega
  v: a
let:
  error: atan2(6 - y, 6 - x) - theta
  distance: hypot(6 - x, 6 - y)
constraints:
  first: (x - 2)^2 + (y - 2.4)^2 >= 0.8^2
  second: (x - 4.8)^2 + (y - 4.2)^2 >= 0.7^2
  speed: v <= 1.5
nominal:
  a: 2*(min(2, distance) - v)
  omega: 3*atan2(sin(error), cos(error))
scenario:
  start: {x: 0, y: 0, theta: pi/4, v: 0.5}
  duration: 20
  goal: distance <= 0.2
