# A guard that rolls out single paths, and carries an angle along them.
name: small
period: 0.01
states: [x, v]
inputs:
  u: {min: -1, max: 1}
dynamics: {x: v, v: u + 0.1*sin(x)}
constraints:
  wall: x <= 1
controller: {method: static}
backup:
  policies:
    brake: {u: -8*v}
    reverse: {u: -1}
  until: v <= 0.01
  horizon: 2
