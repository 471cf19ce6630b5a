/* ---- From instantiation to the end ---- */

const char *fmi2GetTypesPlatform(void) {
    return "default";
}

const char *fmi2GetVersion(void) {
    return "2.0";
}

fmi2Status fmi2Reset(fmi2Component component) {
    instance *unit = component;
    memset(&unit->state, 0, sizeof unit->state);
    memcpy(unit->state.stamp, STAMP, sizeof STAMP);
    ccbf_init(&unit->state.controller);
    unit->state.status = NO_STEP_YET;
    unit->warned = 0;
    return fmi2OK;
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible,
                              fmi2Boolean logging) {
    (void)resources, (void)visible, (void)logging;
    name = name ? name : "@{name}";
    if (type != fmi2CoSimulation || !guid || strcmp(guid, STAMP) != 0) {
        tell(host, name, fmi2Error,
             type != fmi2CoSimulation ? "this unit is for co-simulation only"
                                      : "the binary does not match modelDescription.xml");
        return NULL;
    }
    const size_t name_size = strlen(name) + 1;
    instance *unit = calloc(1, sizeof *unit + name_size);
    if (!unit) {
        tell(host, name, fmi2Error, "there is not enough memory");
        return NULL;
    }
    memcpy(unit->name, name, name_size);
    if (host) {
        memcpy(&unit->host, host, sizeof *host);
    }
    fmi2Reset(unit);
    return unit;
}

fmi2Status fmi2SetupExperiment(fmi2Component component, fmi2Boolean has_tolerance,
                               fmi2Real tolerance, fmi2Real start, fmi2Boolean has_stop,
                               fmi2Real stop) {
    (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop;
    snapshot *state = &((instance *)component)->state;
    if (!isfinite(start)) {
        return refuse(component, "the start time must be finite");
    }
    state->start = state->now = start;
    return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component component) {
    (void)component;
    return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component component) {
    (void)component;
    return fmi2OK;
}

static double next_sample(const snapshot *state) {
    return state->start + (double)state->steps * PERIOD;
}

static void take_sample(snapshot *state) {
    //@if delayed
    if (state->in_flight_given) {
        memcpy(state->controller.memory.in_flight, state->in_flight, sizeof state->in_flight);
    }
    //@end
    state->status = (int)ccbf_step(&state->controller, (ccbf_real)next_sample(state), state->x,
                                   state->nominal, state->u);
    state->steps++;
}

/* Takes the samples that fall from `now` up to, but not at, `now + length`. */
fmi2Status fmi2DoStep(fmi2Component component, fmi2Real now, fmi2Real length,
                      fmi2Boolean no_rollback) {
    (void)no_rollback;
    instance *unit = component;
    snapshot *state = &unit->state;
    if (!(length >= 0) || !isfinite(now + length) || now + length + PERIOD == now + length) {
        return refuse(unit, "a step needs a finite time, and a length that is not negative");
    }
    if (fabs(now - state->now) > PERIOD / 2) {
        return refuse(unit, "a step must begin where the last one ended, or at the start time");
    }
    /* The host's clock may be a sum of steps, with its rounding. */
    const double end = now + length - 1e-3 * fmin(length, PERIOD);
    const long long before = state->steps;
    while (length > 0 && next_sample(state) < end) {
        take_sample(state);
    }
    state->now = now + length;
    const int missed = state->steps - before > 1;
    if (missed && !unit->warned) {
        unit->warned = 1;
        tell(&unit->host, unit->name, fmi2Warning,
             "the host's step is longer than the period of @{period} s, so the filter misses "
             "states, and its status vouches for nothing");
    }
    return missed ? fmi2Warning : fmi2OK;
}

fmi2Status fmi2Terminate(fmi2Component component) {
    (void)component;
    return fmi2OK;
}

void fmi2FreeInstance(fmi2Component component) {
    free(component);
}
