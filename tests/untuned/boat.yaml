# A small boat with surge thrust and a yaw moment, in a canal with a buoy.
name: boat
period: 0.1
states: [x, y, psi, u, r]
inputs:
  thrust: {min: -20, max: 40}
  moment: {min: -8, max: 8}
dynamics:
  x: u*cos(psi)
  y: u*sin(psi)
  psi: r
  u: (thrust - 4*u - 6*u*abs(u))/30
  r: (moment - 5*r)/6
constraints:
  banks: -6 <= y <= 6
  buoy: (x - 20)^2 + (y - 0.5)^2 >= 2^2
  wake: u <= 1.8
nominal:
  thrust: 35
  moment: 8*(atan2(-y, 42 - x) - psi) - 6*r
scenario:
  duration: 70
  goal: x >= 40
  vary: {y: [-3, 3], psi: [-0.5, 0.5]}
uncertainty:
  measurement: {x: 0.1, y: 0.1, psi: 0.02, u: 0.03*abs(u)}
  delay: 0.2
