typedef struct {
    ccbf_real low[CCBF_NX], high[CCBF_NX];
} ccbf_box;

/* The states that the plant may be in at one time, and what the next stride needs to go on. */
typedef struct {
    ccbf_real centre[CCBF_NX], radius[CCBF_NX];
    //@if guesses
    ccbf_real fall[CCBF_NX], rise[CCBF_NX]; /* guesses at the speeds in that stride */
    //@end
    //@if guesses&rationed_roll_outs
    int retries; /* strides that were taken again with new guesses */
    //@end
    //@if guesses&predicts
    ccbf_real slack[CCBF_NX]; /* and at the error of a prediction */
    //@end
    //@if predicts
    /* The worst reading and the fastest drift of a prediction: over at least the last delay, and
     * over the last `filled` periods. */
    ccbf_real misread[CCBF_NX], drift[CCBF_NX];
    ccbf_real lately_misread[CCBF_NX], lately_drifted[CCBF_NX];
    int filled;
    //@end
} ccbf_front;

//@if tubes
/* From `from` to `to`, the plant is inside `low` and `high`. */
typedef struct {
    ccbf_real from, to, low[CCBF_NX], high[CCBF_NX];
} ccbf_tube_piece;

/* An escape: `first` acts on the states of `start` for one period and `lead` strides, and then the
 * policy does. */
typedef struct {
    ccbf_front start;
    ccbf_real first[CCBF_NU];
    ccbf_real initial[CCBF_NX + 1]; /* the centre of `start`, then its time */
    int policy;
    int lead;
} ccbf_escape;

/* The last escape whose tube passed, and what was known when it did. */
typedef struct {
    ccbf_escape escape;
    ccbf_real t, margin;
    ccbf_box present;
    //@if parameters
    ccbf_params params;
    //@end
    //@if tables_in_use
    ccbf_tables tables;
    //@end
    int pieces;  /* of its tube; 0 if there is no commitment */
    int age;     /* in periods */
    int leaving; /* it starts inside the margin, and leads out */
} ccbf_commitment;

//@end
