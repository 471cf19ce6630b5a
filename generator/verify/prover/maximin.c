/* The simplex method on a dictionary. With x = y + 1 and the objective measured from its value at
 * x = 0, the origin is feasible, so there is no first phase. */
#include "verify/prover/maximin.h"

#include "verify/interval/interval.h"

static const double NEGLIGIBLE = 1e-11;

/* Each row gives a basic variable as its last entry minus the others times the free variables.
 * Variables are numbered x, then the objective, then a slack for each row. The last row is the
 * objective itself. */
typedef struct {
    int rows, columns;
    double cells[(MAX_PLANES + MAX_UNKNOWNS + 1) * (MAX_UNKNOWNS + 2)];
    int basic[MAX_PLANES + MAX_UNKNOWNS], free[MAX_UNKNOWNS + 1];
} Dictionary;

static double *row_of(Dictionary *table, int row) {
    return &table->cells[row * (table->columns + 1)];
}

/* Returns the objective's value at the origin. */
static double set_up(Dictionary *table, const Maximin *problem) {
    const int n = problem->unknown_count, planes = problem->plane_count;
    table->rows = planes + n;
    table->columns = n + 1;
    memset(table->basic, 0, sizeof table->basic);
    memset(table->free, 0, sizeof table->free);
    memset(table->cells, 0, sizeof(double) * (size_t)((table->rows + 1) * (n + 2)));
    double least = INFINITY;
    for (int i = 0; i < planes; i++) {
        double *row = row_of(table, i);
        row[n] = 1;
        row[n + 1] = problem->planes[i][0];
        for (int j = 0; j < n; j++) {
            row[j] = -problem->planes[i][1 + j];
            row[n + 1] += row[j];
        }
        least = lesser(least, row[n + 1]);
    }
    for (int i = 0; i < table->rows; i++) {
        double *row = row_of(table, i);
        table->basic[i] = n + 1 + i;
        row[n + 1] = i < planes ? row[n + 1] - least : 2;
        if (i >= planes) {
            row[i - planes] = 1;
        }
    }
    for (int j = 0; j <= n; j++) {
        table->free[j] = j;
    }
    row_of(table, table->rows)[n] = -1;
    return least;
}

static void pivot(Dictionary *table, int leaving, int entering) {
    double *source = row_of(table, leaving);
    const double scale = 1 / source[entering];
    source[entering] = 1;
    for (int j = 0; j <= table->columns; j++) {
        source[j] *= scale;
    }
    for (int i = 0; i <= table->rows; i++) {
        double *row = row_of(table, i);
        const double factor = row[entering];
        if (i != leaving && factor != 0) {
            row[entering] = 0;
            for (int j = 0; j <= table->columns; j++) {
                row[j] -= factor * source[j];
            }
        }
    }
    const int variable = table->basic[leaving];
    table->basic[leaving] = table->free[entering];
    table->free[entering] = variable;
}

static bool improve(Dictionary *table) {
    const double *costs = row_of(table, table->rows);
    int entering = 0, leaving = -1;
    for (int j = 1; j < table->columns; j++) {
        entering = costs[j] < costs[entering] ? j : entering;
    }
    double room = INFINITY;
    for (int i = 0; i < table->rows && costs[entering] < -NEGLIGIBLE; i++) {
        const double *row = row_of(table, i);
        if (row[entering] > NEGLIGIBLE && row[table->columns] < room * row[entering]) {
            room = row[table->columns] / row[entering];
            leaving = i;
        }
    }
    if (leaving >= 0) {
        pivot(table, leaving, entering);
    }
    return leaving >= 0;
}

static void read_solution(Dictionary *table, Maximin *problem) {
    const int n = problem->unknown_count;
    for (int j = 0; j < n; j++) {
        problem->y[j] = -1;
    }
    for (int i = 0; i < table->rows; i++) {
        if (table->basic[i] < n) {
            const double y = row_of(table, i)[table->columns] - 1;
            problem->y[table->basic[i]] = y > 1 - NEGLIGIBLE ? 1 : y > NEGLIGIBLE - 1 ? y : -1;
        }
    }
    memset(problem->multipliers, 0, sizeof(double) * (size_t)problem->plane_count);
    for (int j = 0; j < table->columns; j++) {
        const int plane = table->free[j] - (n + 1);
        const double cost = row_of(table, table->rows)[j];
        if (plane >= 0 && plane < problem->plane_count && cost > 0 && cost < INFINITY) {
            problem->multipliers[plane] = cost;
        }
    }
}

double maximin_solve(Maximin *problem) {
    Dictionary table;
    const double origin = set_up(&table, problem);
    for (int left = 4 * (table.rows + 4); left > 0 && improve(&table); left--) {
    }
    read_solution(&table, problem);
    return origin + row_of(&table, table.rows)[table.columns];
}
