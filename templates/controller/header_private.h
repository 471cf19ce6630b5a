//@if sets
//@include controller/sets/header.h
//@end
//@if consolidated|guard|sets|rates
/* What one step leaves for the next. */
typedef struct {
    //@if rates
    ccbf_real previous_input[CCBF_NU];
    int has_previous;
    //@end
    //@if consolidated
    ccbf_real weight[@{all_rows}];                /* 0 for a row that is inactive or soft */
                                                  //@end
                                                  //@if adaptive
    ccbf_real filtered[@{all_rows}][1 + CCBF_NU]; /* mu_f, then nu_f */
    int started;
    //@end
    //@if flow
    ccbf_real flow_offset[CCBF_NU];        /* from the exact QP's input to the flow's */
                                           //@end
                                           //@if guard
    ccbf_real backup_margin, backup_depth; /* of the last escape path; 0 if it failed */
    int policy;                            /* the one that it follows */
    int easing;                            /* the guard is still handing the input back */
    //@end
    //@if guard|sets
    ccbf_real last_input[CCBF_NU];
    //@end
    //@if delay
    /* The inputs that have been sent and have yet to act, oldest first. If the plant is to get
     * others, write them here. */
    ccbf_real in_flight[CCBF_DELAY][CCBF_NU];
    //@end
    //@if sets
    ccbf_front forecast; /* of the state at the next step */
    ccbf_real last_time;
    int has_forecast;
    //@end
    //@if tubes
    ccbf_commitment commitment;
    int turn; /* of the other policies */
    //@end
    //@if tubes&delay
    ccbf_real sent[CCBF_DELAY][CCBF_NU]; /* `in_flight`, as the commitment has it */
    //@end
} ccbf_memory;

//@end
/* The types from here to ccbf_work are scratch for one step, kept in the controller so that
 * the stack does not grow with the tables. They may change in any release. */
//@if consolidated
typedef struct {
    ccbf_real target;     /* w* */
                          //@if adaptive
    ccbf_real cost, gain; /* Q and P */
                          //@end
                          //@if weight_start
    ccbf_real start;
    //@end
    //@if static&weights_vary
    ccbf_real frozen; /* 1 if w* is to be held at its first value */
    //@end
} ccbf_weight_goal;

typedef struct {
    ccbf_real value;
    //@if !exponential
    ccbf_real h, w; /* partial derivatives */
                    //@if adaptive
    ccbf_real hh, hw, ww, hhw, hww, www;
    //@end
    //@end
} ccbf_phi;

//@end
/* A rate is 1 + NU numbers: its value at u = 0, then its gain for each input. An inequality has the
 * same form, and holds where its value is not negative. */
typedef struct {
    ccbf_real h;                 /* the constraint's margin, scaled and lifted */
    ccbf_real rate[1 + CCBF_NU]; /* of h */
    //@if branches
    ccbf_real shown; /* the h of the whole constraint, of which this row may keep one branch */
    //@end
    //@if settling
    ccbf_real settle[1 + CCBF_NU]; /* a second inequality, for a plant at rest on the boundary */
                                   //@end
                                   //@if consolidated
    ccbf_real w;                   /* its weight in this step */
    ccbf_phi phi;
    //@end
    //@if own_weights
    ccbf_weight_goal goal;
    //@end
    //@if adaptive
    //@if weights_vary
    ccbf_real target_rate[1 + CCBF_NU]; /* the rate of w* */
    //@end
    /* How `rate` changes in turn: rate[k]' = slope[0][k] + the sum of slope[1 + j][k] u[j]. */
    ccbf_real slope[1 + CCBF_NU][1 + CCBF_NU];
    /* This row's part of Phi_ww: its entry of the diagonal, and of each term of rank one. The way
     * back from outside borrows them for a multiplier and an inequality. */
    ccbf_real diagonal, factor[@{rank}];
    ccbf_real weight_rate[1 + CCBF_NU]; /* the rate of w: mu, then nu */
    //@end
} ccbf_row;

typedef struct {
    ccbf_row rows[@{all_rows}];
    //@if many_rows|!adaptive
    /* Those of the QP, with the hard ones first. The multipliers are for the way back. */
    ccbf_real inequalities[@{qp_rows}][1 + CCBF_NU], multipliers[@{qp_rows}];
    //@end
    //@if joint_limits
    ccbf_real stacked[@{stacked_rows}][1 + CCBF_NU]; /* the hard limits, then a QP's own rows */
    //@end
    //@if soft_limits
    ccbf_real soft_limits[@{soft_limit_rows}][1 + CCBF_NU];
    //@end
    //@if screened
    ccbf_real lowest[@{all_rows}]; /* for a row that the QP leaves out, a bound on its value */
    //@end
    //@if many_rows
    int binding; /* the one to try first */
    //@end
    //@if objective
    /* The objective, its derivatives by the weights, and the rate of each J_w with them held. */
    ccbf_real J, J_w[@{all_rows}], J_ww[@{all_rows}][@{all_rows}],
        J_w_rate[@{all_rows}][1 + CCBF_NU];
    ccbf_real Phi_ww[@{all_rows}][@{all_rows}];
    //@end
    //@if consolidated
    @{index_type} near_rows[@{all_rows}], near_count; /* the rows that make up H */
    //@end
    unsigned char role[@{all_rows}]; /* of each row: inactive, hard, soft and so on */
    //@if tubes&changeable
    unsigned char trusted[CCBF_NC]; /* the rows that are as the commitment knew them */
    //@end
} ccbf_work;
