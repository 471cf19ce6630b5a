# Two tanks in series. The pump is told to overfill the second.
name: tanks
period: 1
states: [h1, h2]
inputs:
  pump: {min: 0, max: 0.02}
dynamics:
  h1: pump - 0.012*sqrt(h1)
  h2: 0.012*sqrt(h1) - 0.01*sqrt(h2)
constraints:
  first: 0.1 <= h1 <= 1.5
  second: 0.1 <= h2 <= 1.2
nominal: {pump: 0.018}
scenario:
  start: {h1: 0.4, h2: 0.4}
  duration: 1200
  vary: {h1: [0.3, 0.8], h2: [0.3, 0.8]}
