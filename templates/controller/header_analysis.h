/* For a solver of your own. These use the weights and filters in controller->memory and write
 * only to controller->work. Entries for inactive rows are 0, and so are those for soft rows in
 * the barrier and the potential. Each returns CCBF_OK or CCBF_BAD_VALUE. */

/* Each row's scaled, lifted h, with h' = drift + gain . u. */
typedef struct {
    ccbf_real h[CCBF_NC], drift[CCBF_NC], gain[CCBF_NC][CCBF_NU];
} ccbf_row_terms;
ccbf_status ccbf_rows(ccbf_controller *controller, ccbf_real t, const ccbf_real x[CCBF_NX],
                      ccbf_row_terms *out);

//@if consolidated
/* Scratch: a row's derivatives along one direction. */
typedef struct {
    ccbf_real h;
    //@if adaptive
    ccbf_real rate[1 + CCBF_NU], target, J_w; /* of the row's rate, w* and J_w */
    //@end
} ccbf_row_slope;

/* H and its gradients. */
typedef struct {
    ccbf_real H, H_t, H_x[CCBF_NX], H_w[CCBF_NC];
    ccbf_row_slope scratch[@{all_rows}];
} ccbf_barrier_terms;
ccbf_status ccbf_barrier(ccbf_controller *controller, ccbf_real t, const ccbf_real x[CCBF_NX],
                         ccbf_barrier_terms *out);

//@end
//@if adaptive
/* Phi, which the weights minimise, its derivatives, and the law w' = mu + nu u.
 * Phi exists only where b < 0; elsewhere this sets b alone and returns CCBF_INFEASIBLE. */
typedef struct {
    ccbf_real b, Phi, Phi_t, Phi_x[CCBF_NX], Phi_w[CCBF_NC];
    ccbf_real Phi_ww[CCBF_NC][CCBF_NC], Phi_wx[CCBF_NC][CCBF_NX], Phi_wt[CCBF_NC];
    ccbf_real mu[CCBF_NC], nu[CCBF_NC][CCBF_NU];
    int regularised; /* mu and nu came from a Phi_ww that was made positive definite */
    ccbf_row_slope scratch[@{all_rows}];
} ccbf_potential_terms;
ccbf_status ccbf_potential(ccbf_controller *controller, ccbf_real t, const ccbf_real x[CCBF_NX],
                           ccbf_potential_terms *out);

//@end
