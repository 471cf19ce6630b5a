# A two-link arm under torque control and gravity reaches past a wall.
name: twolink
period: 0.005
constants: {m1: 2, m2: 1, l1: 0.5, l2: 0.4, g: 9.81}
states: [q1, q2, w1, w2]
inputs:
  tau1: {min: -40, max: 40}
  tau2: {min: -12, max: 12}
let:
  M11: (m1 + m2)*l1^2 + m2*l2^2 + 2*m2*l1*l2*cos(q2)
  M12: m2*l2^2 + m2*l1*l2*cos(q2)
  M22: m2*l2^2
  gravity2: m2*g*l2*cos(q1 + q2)
  gravity1: (m1 + m2)*g*l1*cos(q1) + gravity2
  bias1: -m2*l1*l2*sin(q2)*(2*w1*w2 + w2^2) + gravity1
  bias2: m2*l1*l2*sin(q2)*w1^2 + gravity2
dynamics: {q1: w1, q2: w2}
equations:
  - M11*w1' + M12*w2' = tau1 - bias1
  - M12*w1' + M22*w2' = tau2 - bias2
constraints:
  wall: l1*cos(q1) + l2*cos(q1 + q2) <= 0.7
  elbow: -2.5 <= q2 <= 2.5
nominal:
  tau1: gravity1 + 30*(0 - q1) - 8*w1
  tau2: gravity2 + 8*(0.2 - q2) - 2*w2
scenario:
  start: {q1: 1.5, q2: 0.8}
  duration: 4
  vary: {q1: [1.2, 1.8], q2: [0.3, 1.2]}
