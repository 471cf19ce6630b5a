# The plant of oscillator.yaml under a filter so bold that, alone, it loses the state.
# The guard accepts an input only if pushing back at full strength can still return it to the middle.
name: oscillator_guarded
period: 0.01

constants:
  p: 1.5616
  k: log(2) / p^2
parameters:
  gamma: 10
  theta: 0

states: [x]
inputs:
  u: {min: -1, max: 1}
dynamics:
  x: x*(exp(k*x^2) - 1) + (4 - x^2)*u

constraints:
  upper: x <= 2
  lower: x >= -2

controller:
  alpha: gamma*H^3
  weight: h
  barrier: 1
  gain: 100

backup:
  policies:
    push_back: {u: -2*x}
  until: -1 <= x <= 1
  horizon: 1

let:
  reference: 4*sin(2*pi*t/5 + theta)
nominal:
  u: (2*(reference - x) - x/2) / (4 - x^2)
scenario:
  start: {x: 0}
  duration: 10
