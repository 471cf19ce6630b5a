//@include controller/core/settings.c
//@include controller/core/usable.c
//@include controller/core/model.c
//@include controller/core/rows.c
//@if !joint_limits
//@include controller/qp/one.c
//@end
//@if many_rows|joint_limits
enum { QP_ROWS = @{stacked_rows} };

//@include controller/qp/basis.c

//@include controller/qp/penalty.c

//@include controller/qp/relax.c

//@include controller/qp/many.c

//@end
//@if joint_limits
//@include controller/limits/solve.c

//@end
//@if many_rows
//@include controller/qp/inequalities.c
//@end
//@if consolidated
//@if exponential
//@include controller/barrier/phi_exponential.c
//@else
//@include controller/barrier/phi_general.c
//@end
//@include controller/barrier/barrier.c
//@include controller/barrier/choose_input.c
//@if adaptive
//@include controller/adaptive/potential.c
//@if objective
//@include controller/adaptive/solve_dense.c
//@else
//@include controller/adaptive/solve_structured.c
//@end
//@include controller/adaptive/weight_search.c
//@include controller/adaptive/filter.c
//@else
//@include controller/barrier/filter.c
//@end
//@else
//@include controller/qp/filter.c
//@end
//@include controller/recovery/solve.c
//@include controller/recovery/recover.c
//@if sets
//@include controller/sets/stride.c
//@include controller/sets/outlook.c
//@end
//@if input_limits
//@include controller/limits/evaluate.c
//@include controller/limits/gather.c

//@end
//@if guard
//@include controller/guard/policies.c
//@if limited_policies
//@include controller/limits/policy.c
//@end
//@if tubes
//@include controller/sets/tube.c
//@include controller/sets/judge.c
//@include controller/sets/commitment.c
//@else
//@include controller/guard/predict.c
//@include controller/guard/margins.c
//@include controller/guard/rollout.c
//@end
//@include controller/guard/standard.c
//@include controller/guard/verdict.c
//@include controller/guard/blend.c
//@include controller/guard/guard.c
//@end
//@include controller/core/step.c

//@include controller/core/analysis.c
