# A cart on a rail is told to drive to a point beyond the end stop. The filter lets it go as far
# and as fast as is safe. Replace the parts with your own.
format: 1
name: starter
period: 0.01 # seconds between steps

constants: # folded into the code
  mass: 2
parameters: # your program may change these between steps
  rail_end: 1

states: [x, v]
inputs:
  force: {min: -4, max: 4}
dynamics: # each state's time derivative, affine in the inputs
  x: v
  v: force / mass

constraints:
  rail: -rail_end <= x <= rail_end
  speed: -1 <= v <= 1

controller: # every setting has a default, and 'ccbf tune' searches for better ones
  method: adaptive # or static, ecbf, hocbf
  lift: 2 # how late to brake, in 1/s
  weight: 5 # how near to a constraint the filter starts to act: higher is nearer

# The rest is only for simulations.
nominal: # your own control law, which knows nothing of the constraints
  force: 4*(2 - x) - 4*v
scenario:
  start: {x: 0, v: 0}
  duration: 8
  vary: # the ranges that 'ccbf simulate --runs N' draws from
    x: [-0.5, 0.3]
    v: [-0.3, 0.3]
domain: # the ranges over which 'ccbf verify' gives its proof
  x: [-1.5, 1.5]
  v: [-1.5, 1.5]
