# A Dubins car in a square fence, told to leave it.
name: fence
period: 0.02
states: [x, y, theta]
inputs:
  omega: {min: -1, max: 1}
dynamics: {x: cos(theta), y: sin(theta), theta: omega}
constraints:
  east_west: -3 <= x <= 3
  north_south: -3 <= y <= 3
nominal: {omega: 0}
scenario:
  duration: 20
  vary: {x: [-1, 1], y: [-1, 1], theta: [-pi, pi]}
domain: {x: [-3, 3], y: [-3, 3], theta: [-pi, pi]}
