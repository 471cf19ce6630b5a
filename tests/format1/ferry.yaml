# The guard on sets, with no uncertainty.
name: ferry
period: 0.1
states: [x]
inputs:
  u: {min: -1, max: 1}
dynamics: {x: u}
constraints:
  quay: x <= 10
controller: {method: ecbf, alpha: 9*H}
backup:
  policies:
    back: {u: -1, until: x <= initial(x) - 0.6}
  horizon: 2
  stride: 0.3
  rollouts: 4
  margin: {quay: 2}
