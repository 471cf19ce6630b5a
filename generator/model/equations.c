/* Reads `equations`, and solves them for the derivatives that `dynamics` does not give.
 *
 * Each equation is matched with a state, and only those that need each other are solved together.
 * So x' = v stays as it is, and an input has no gain in a state that it does not touch. */
#include "model/reader.h"
#include "symbolic/solve.h"

enum { NONE = -1 };

typedef struct {
    const Value *written;
    Expr residual; /* one side less the other */
    Expr *factors; /* of each state's derivative; ZERO for one that `dynamics` gives */
    int state;     /* that it is matched with */
    bool tried;    /* in this search for a match */
    bool solved;
} Equation;

typedef struct {
    Model *model;
    const Value *list;
    Equation *equations;
    int *matches;    /* each state's equation, or NONE */
    Expr *unknowns;  /* what stands for each derivative */
    Expr *solutions; /* ZERO until it is known */
} Solver;

static void check_linear(Model *model, Expr residual, Place place) {
    const Graph *graph = model->graph;
    Expr culprit = find_not_affine(model->graph, residual, USES(VAR_DIRECTION));
    if (culprit != NO_EXPR) {
        const char *name = model->states[graph->nodes[culprit].index].name;
        fail_at(model->context, place,
                "this equation is not linear in %s'\n"
                "if it is a speed, make it a state: %s' = v, and v in its place here",
                name, name);
    }
    culprit = find_not_affine(model->graph, residual, USES(VAR_DIRECTION) | USES(VAR_INPUT));
    if (culprit != NO_EXPR) {
        fail_at(model->context, place,
                "this equation makes a derivative not affine in the input '%s'\n"
                "make the input a state and control its rate",
                graph->nodes[culprit].name);
    }
}

static void read_one(Solver *solver, Equation *equation, const Value *written) {
    Model *model = solver->model;
    Graph *graph = model->graph;
    const State *given = NULL;
    *equation = (Equation){.written = written,
                           .residual = read_equation(model, written, &given),
                           .factors = NEW(model->context->arena, Expr, model->state_count),
                           .state = NONE};
    check_linear(model, equation->residual, written->place);
    graph_order(graph, &equation->residual, 1);
    for (int i = 0; i < model->state_count; i++) {
        equation->factors[i] = graph_visited(graph, solver->unknowns[i]) ? ONE : ZERO;
    }
    bool any = false;
    for (int i = 0; i < model->state_count; i++) {
        if (equation->factors[i] != ZERO) {
            const Expr factor = derive_by(graph, equation->residual, solver->unknowns[i]);
            equation->factors[i] = is_identically_zero(graph, factor) ? ZERO : factor;
            any |= equation->factors[i] != ZERO;
        }
    }
    if (!any && given) {
        fail_at(model->context, written->place,
                "the derivative of '%s' is given twice: here, and on line %d\nremove one",
                given->name, line_of(given->written->place));
    }
    if (!any) {
        fail_at(model->context, written->place,
                "this equation has no derivative in it, or none with a factor other than 0\n"
                "write x' for the derivative of x, and name other values under 'let'");
    }
}

/* Finds a state for an equation, moving earlier equations to other states if need be. */
static bool match(Solver *solver, int index) {
    Equation *equation = &solver->equations[index];
    equation->tried = true;
    for (int displacing = 0; displacing < 2; displacing++) {
        for (int i = 0; i < solver->model->state_count; i++) {
            const int other = solver->matches[i];
            if (equation->factors[i] != ZERO &&
                (other == NONE ||
                 (displacing && !solver->equations[other].tried && match(solver, other)))) {
                solver->matches[i] = index;
                equation->state = i;
                return true;
            }
        }
    }
    return false;
}

static const char *derivative_names(const Solver *solver, const bool *chosen) {
    Text names = {.arena = solver->model->context->arena};
    for (int i = 0; i < solver->model->state_count && names.length < 200; i++) {
        if (solver->matches[i] != NONE && chosen[solver->matches[i]]) {
            text_format(&names, "%s%s'", names.length ? ", " : "", solver->model->states[i].name);
        }
    }
    return text_string(&names);
}

static void match_all(Solver *solver) {
    Model *model = solver->model;
    for (int k = 0; k < solver->list->count; k++) {
        for (int other = 0; other < k; other++) {
            solver->equations[other].tried = false;
        }
        if (match(solver, k)) {
            continue;
        }
        bool tried[MAX_STATES] = {false};
        for (int other = 0; other < k; other++) {
            tried[other] = solver->equations[other].tried;
        }
        fail_at(model->context, solver->equations[k].written->place,
                "this equation is one too many: those above already give %s\n"
                "give one equation for each state that is not under 'dynamics'",
                derivative_names(solver, tried));
    }
    for (int i = 0; i < model->state_count; i++) {
        if (solver->matches[i] == NONE && !model->states[i].written) {
            fail_at(model->context, solver->list->key_place,
                    "the state '%s' is left out: no equation is left to give its derivative\n"
                    "give one equation for each state that is not under 'dynamics'",
                    model->states[i].name);
        }
    }
}

/* needs[k * count + other] says whether equation k needs the other's state, however indirectly. */
static bool *find_needs(const Solver *solver) {
    const int count = solver->list->count;
    bool *needs = NEW(solver->model->context->arena, bool, count *count);
    for (int pair = 0; pair < count * count; pair++) {
        needs[pair] =
            solver->equations[pair / count].factors[solver->equations[pair % count].state] != ZERO;
    }
    for (int through = 0; through < count; through++) {
        for (int k = 0; k < count; k++) {
            for (int other = 0; needs[k * count + through] && other < count; other++) {
                needs[k * count + other] |= needs[through * count + other];
            }
        }
    }
    return needs;
}

static void give_derivative(Solver *solver, const Equation *equation, Expr derivative) {
    Arena *arena = solver->model->context->arena;
    State *state = &solver->model->states[equation->state];
    Value *written = value_copy(arena, equation->written);
    written->text = arena_format(arena, "solved from %s", written->text);
    state->written = written;
    state->derivative = solver->solutions[equation->state] = derivative;
}

/* Rows and columns keep the spec's order, in which a mass matrix is symmetric. */
static LinearSystem system_of(const Solver *solver, const int *rows, const int *columns, int size) {
    Model *model = solver->model;
    const LinearSystem system = {size, NEW(model->context->arena, Expr, size * size),
                                 NEW(model->context->arena, Expr, size)};
    for (int i = 0; i < size; i++) {
        const Equation *equation = &solver->equations[rows[i]];
        for (int j = 0; j < size; j++) {
            system.matrix[i * size + j] = equation->factors[columns[j]];
        }
        system.sides[i] = negate(model->graph, graph_substitute(model->graph, equation->residual,
                                                                solver->unknowns, solver->solutions,
                                                                model->state_count));
    }
    return system;
}

static void solve_together(Solver *solver, const bool *together) {
    Model *model = solver->model;
    Graph *graph = model->graph;
    int rows[MAX_STATES] = {0}, columns[MAX_STATES] = {0}, size = 0;
    for (int k = 0; k < solver->list->count; k++) {
        rows[size] = k;
        size += together[k];
    }
    for (int i = 0, count = 0; i < model->state_count; i++) {
        columns[count] = i;
        count += solver->matches[i] != NONE && together[solver->matches[i]];
    }
    graph->place = solver->equations[rows[0]].written->place;
    const LinearSystem system = system_of(solver, rows, columns, size);
    const Survey survey = survey_matrix(graph, system, model->defaults);
    if (survey.singular) {
        fail_at(model->context, graph->place,
                "the equations for %s are singular: they have no one solution\n"
                "see that none follows from the others, and that no mass or the like is 0",
                derivative_names(solver, together));
    }
    for (int i = 0; i < size; i++) {
        for (int j = 0; survey.flipped[i] && j <= size; j++) {
            Expr *term = j < size ? &system.matrix[i * size + j] : &system.sides[i];
            *term = negate(graph, *term);
        }
    }
    Expr solution[MAX_STATES];
    solve_linear(graph, system, survey.definite ? PIVOTS_FIXED : PIVOTS_SEARCHED, solution);
    for (int j = 0; j < size; j++) {
        Equation *equation = &solver->equations[solver->matches[columns[j]]];
        give_derivative(solver, equation, solution[j]);
        equation->solved = true;
    }
}

/* An equation needs more equations than any that it needs and is not solved together with. */
static void solve_in_order(Solver *solver) {
    const int count = solver->list->count;
    const bool *needs = find_needs(solver);
    int needed[MAX_STATES] = {0};
    for (int pair = 0; pair < count * count; pair++) {
        needed[pair / count] += needs[pair];
    }
    for (int rank = 1; rank <= count; rank++) {
        for (int k = 0; k < count; k++) {
            if (needed[k] != rank || solver->equations[k].solved) {
                continue;
            }
            bool together[MAX_STATES] = {false};
            for (int other = 0; other < count; other++) {
                together[other] = needs[k * count + other] && needs[other * count + k];
            }
            solve_together(solver, together);
        }
    }
}

void read_equations(Model *model, const Value *value) {
    Arena *arena = model->context->arena;
    const Value *list = as_list(model->context, value);
    check_limit(model, list->count, MAX_STATES, list->key_place, "equations");
    Solver solver = {model,
                     list,
                     NEW(arena, Equation, list->count),
                     NEW(arena, int, model->state_count),
                     NEW(arena, Expr, model->state_count),
                     NEW(arena, Expr, model->state_count)};
    for (int i = 0; i < model->state_count; i++) {
        solver.matches[i] = NONE;
        solver.unknowns[i] = graph_variable(model->graph, VAR_DIRECTION, i);
    }
    for (int k = 0; k < list->count; k++) {
        read_one(&solver, &solver.equations[k], list->items[k]);
    }
    match_all(&solver);
    solve_in_order(&solver);
}
