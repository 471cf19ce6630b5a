"""Specs and settings that between them take every branch of the templates."""

VARIANTS = {
    "adaptive": ["bicycle"],
    "varying-weights": ["oscillator"],
    "static": ["bicycle", "controller.method=static"],
    "static-general": ["oscillator", "controller.method=static", "controller.phi=reciprocal",
                       "controller.weight_start=2", "controller.solver=flow"],
    "ecbf": ["bicycle", "controller.method=ecbf"],
    "screened": ["obstacle_field", "controller.method=hocbf", "tables.obstacles.capacity=40",
                 "backup=null"],
    "hocbf": ["obstacle_field", "controller.method=hocbf", "constraints.speed.soft=true"],
    "guard": ["obstacle_field", "tables.obstacles.capacity=17"],
    "tubes": ["field", "tables.obstacles.rates={cx: cy}",
              "uncertainty.measurement={obstacles.r: 0.1}"],
    "generators": ["geofence", "controller.method=hocbf"],
    "parts": ["geofence", "constants.tc=0.04"],
    "tightened": ["crane", "backup=null", "uncertainty.delay=0", "controller.method=static"],
    "all-soft": ["cruise", "constraints.headway.soft=true"],
    "printed-law": ["bicycle", "controller={lift: none, viability_weight: 1, smoothing: 0, "
                    "clearance: 0, weight_start: 1}"],
    "everything": ["obstacle_field", "controller.phi=(1 + h*w/8)^-8", "controller.alpha=H + H^3",
                   "controller.objective=(w_obstacle - 9)^2 + (w_slip - w_obstacle - v)^2/9",
                   "controller.gain=[1, 1, 1, 1, 2, 2, 2, 2, 3, 3]", "controller.solver=flow",
                   "constraints.speed.soft=true"],
}
