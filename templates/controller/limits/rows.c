//@if folds_limits
/* Keeps a row in which one input alone has a gain, as one more bound. */
static void fold_into_range(limit_list *list, int j, const real row[1 + NU]) {
    real *const low = &list->limits->low[j], *const high = &list->limits->high[j];
    const real gain = row[1 + j];
    list->met &= row[0] + gain * (gain > 0.0 ? *high : *low) >= -4.0 * EPSILON * fabs(row[0]);
    if (gain != 0.0) {
        *(gain > 0.0 ? low : high) = clamp(-row[0] / gain, *low, *high);
    }
}

//@end
//@if limited_policies&hard_limits
static void probe_limit(limit_list *list, const real row[1 + NU]);

//@end
static void add_limit(limit_list *list, int role, const real row[1 + NU]) {
    if (!all_finite(row, 1 + NU)) {
        list->finite = 0;
        return;
    }
    //@if soft_limits
    if (role == SOFT && list->soft_rows != NULL) {
        add_to_qp(list->soft_rows[list->soft_count], row, 0.0);
        list->soft_count++;
    }
    //@end
    //@if limited_policies&hard_limits
    if (role == HARD && list->task != GATHER) {
        probe_limit(list, row);
        return;
    }
    //@end
    //@if hard_limits
    if (role == HARD) {
        //@if joint_limits
        for (int k = 0; k <= NU; k++) {
            list->limits->rows[list->limits->count][k] = row[k];
        }
        list->limits->count++;
        //@else
        fold_into_range(list, 0, row);
        //@end
    }
    //@end
}

//@if norms
/* The faces of a polytope inside the unit ball: how far out each is, then its normal. */
//@insert facets

/* Keeps the norm of terms[1] to terms[dimension] within terms[0]. */
static void add_norm(limit_list *list, int role, real terms[][1 + NU], int dimension,
                     const real facets[], int facet_count) {
    for (int i = 0; i < facet_count; i++) {
        const real *const facet = &facets[i * (1 + dimension)];
        real row[1 + NU];
        for (int k = 0; k <= NU; k++) {
            row[k] = facet[0] * terms[0][k];
            for (int part = 1; part <= dimension; part++) {
                row[k] -= facet[part] * terms[part][k];
            }
        }
        add_limit(list, role, row);
    }
}

//@end
static void evaluate_limits(const ccbf_controller *controller, const limit_site *view,
                            limit_list *list) {
    real terms[@{limit_terms}][1 + NU];
    //@if sets
    for (int j = 0; j < NU; j++) {
        const real size = greater(fabs(list->limits->low[j]), fabs(list->limits->high[j]));
        list->reach[j] = greater(list->reach[j], size);
    }
    //@insert limits_over
    //@else
    const real t = view->t, ahead = view->ahead, *const state = view->x;
    //@insert limits_here
    //@end
}
