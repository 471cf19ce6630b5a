# Gymnasium's InvertedPendulum-v5: a cart and a pole in MuJoCo. The masses are rounded, and the pole
# is taken to be straight, though its tip is 1 mm off its axis.
name: inverted_pendulum
period: 0.04
constants: {cart: 10.47, pole: 5.02, arm: 0.3, inertia: 0.64, gear: 100, g: 9.81}
states: [x, theta, v, omega]
inputs:
  push: {min: -3, max: 3}
let:
  coupling: pole*arm*cos(theta)
  home: clamp(initial(x + 0.5*v + 1.2*theta + 0.2*omega), -0.6, 0.6)
dynamics: {x: v, theta: omega}
equations:
  - (cart + pole)*v' + coupling*omega' = gear*push - v + pole*arm*sin(theta)*omega^2
  - coupling*v' + inertia*omega' = pole*arm*g*sin(theta) - omega
constraints:
  rail: -0.9 <= x <= 0.9
  upright: -0.2 <= theta <= 0.2 # past this, an episode ends
uncertainty:
  measurement: {x: 1e-6, theta: 1e-6, v: 1e-6, omega: 1e-6}
  disturbance: {v: 0.03, omega: 0.1}
controller: {method: ecbf, lift: 8, alpha: 8*H}
backup:
  policies:
    balance: {push: 1.2*(x - home) + 7.5*theta + 1.15*v + 1.3*omega}
  until: max(abs(x - home)/0.15, abs(theta)/0.04, abs(v)/0.2, abs(omega)/0.2) <= 1
  horizon: 3
