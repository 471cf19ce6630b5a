//@include controller/settings.c
//@include controller/model.c
//@include controller/rows.c
//@include controller/qp_one.c
//@if many_rows
enum { QP_ROWS = @{qp_rows} };

//@include controller/qp_basis.c

//@include controller/qp_penalty.c

//@include controller/qp_relax.c

//@include controller/qp_many.c

//@include controller/inequalities.c
//@end
//@if flow
//@include controller/flow.c
//@end
//@if consolidated
//@if exponential
//@include controller/phi_exponential.c
//@else
//@include controller/phi_general.c
//@end
//@include controller/barrier.c
//@include controller/choose_input.c
//@if adaptive
//@include controller/potential.c
//@if objective
//@include controller/solve_dense.c
//@else
//@include controller/solve_structured.c
//@end
//@include controller/weight_search.c
//@include controller/filter_adaptive.c
//@else
//@include controller/filter_static.c
//@end
//@else
//@include controller/filter_rows.c
//@end
//@if guard
//@include controller/predict.c
//@include controller/margins.c
//@include controller/rollout.c
//@include controller/guard.c
//@end
//@include controller/step.c

//@include controller/analysis.c
