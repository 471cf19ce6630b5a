/* A fixture: a new graph with two states for each test. */
#ifndef CCBF_TESTS_UNIT_FRESH_GRAPH_H
#define CCBF_TESTS_UNIT_FRESH_GRAPH_H

#include "symbolic/graph.h"

static Arena arena;
static Context context;
static Graph *graph;
static Expr x, y;

static void set_up(void) {
    context = (Context){.arena = &arena, .messages = stderr};
    graph = graph_create(&context);
    x = graph_variable(graph, VAR_STATE, 0);
    y = graph_variable(graph, VAR_STATE, 1);
}

static void tear_down(void) {
    arena_release(&arena);
}

#endif
