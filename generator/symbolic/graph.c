/* Node storage, with a hash table that makes equal nodes one. */
#include "symbolic/graph.h"

#include <math.h>
#include <string.h>

#include "base/limits.h"

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool same_node(const void *one, const void *other) {
    const Node *left = one, *right = other;
    return left->op == right->op && memcmp(left->args, right->args, sizeof left->args) == 0 &&
           bits_of(left->value) == bits_of(right->value) && left->kind == right->kind &&
           left->index == right->index &&
           memcmp(left->orders, right->orders, sizeof left->orders) == 0;
}

static uint64_t hash_node(const void *item) {
    const Node *node = item;
    const uint64_t words[] = {node->op,   node->args[0], node->args[1],       node->args[2],
                              node->kind, node->index,   bits_of(node->value)};
    uint64_t hash = 0;
    for (int i = 0; i < COUNT_OF(words); i++) {
        hash = (hash ^ words[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    return hash;
}

static Expr intern(Graph *graph, Node node) {
    Expr *bucket = index_find(&graph->index, graph->nodes, graph->count, &node);
    if (*bucket == NOT_INDEXED) {
        if (graph->count == MAX_GRAPH_NODES) {
            fail_at(graph->context, graph->place,
                    "the spec and its derivatives are past the limit of %d operations\n"
                    "put constraints of one form in a table",
                    MAX_GRAPH_NODES);
        }
        node.place = graph->place;
        *bucket = graph->count;
        *APPEND(graph->context->arena, graph->nodes, graph->count) = node;
    }
    return *bucket;
}

Graph *graph_create(Context *context) {
    Graph *graph = NEW(context->arena, Graph, 1);
    graph->context = context;
    graph->index = (Index){
        .arena = context->arena, .item_size = sizeof(Node), .hash = hash_node, .same = same_node};
    graph->proofs.arena = graph->run_time_nodes.arena = context->arena;
    graph_constant(graph, 0);
    graph_constant(graph, 1);
    return graph;
}

Expr graph_constant(Graph *graph, double value) {
    /* One zero, so that -0 is ZERO too. */
    return intern(graph, (Node){.op = OP_CONSTANT, .value = value == 0 ? 0 : value});
}

Expr graph_variable(Graph *graph, VariableKind kind, int index) {
    Node node = {.op = OP_VARIABLE, .kind = kind, .index = index, .uses = USES(kind)};
    if (kind == VAR_STATE) {
        node.states.bits[index / 64] = UINT64_C(1) << index % 64;
    }
    return intern(graph, node);
}

Expr graph_run_time(Graph *graph, const char *code, unsigned uses) {
    Arena *arena = graph->context->arena;
    const Expr *known = map_get(&graph->run_time_nodes, code);
    if (known) {
        return *known;
    }
    Expr *made = NEW(arena, Expr, 1);
    *made = intern(graph, (Node){.op = OP_VARIABLE,
                                 .kind = VAR_RUN_TIME,
                                 .index = graph->run_time_count,
                                 .uses = USES(VAR_RUN_TIME) | uses});
    const char *kept = arena_copy(arena, code, strlen(code));
    *APPEND(arena, graph->run_time_codes, graph->run_time_count) = kept;
    map_put(&graph->run_time_nodes, kept, made);
    return *made;
}

Expr graph_intern(Graph *graph, Op op, Expr a, Expr b, Expr c) {
    return graph_intern_node(graph, (Node){.op = op, .args = {a, b, c}});
}

Expr graph_intern_node(Graph *graph, Node node) {
    for (int k = 0; k < COUNT_OF(node.args); k++) {
        const Node *argument = &graph->nodes[node.args[k]];
        node.uses |= argument->uses;
        for (int word = 0; word < STATE_SET_WORDS; word++) {
            node.states.bits[word] |= argument->states.bits[word];
        }
    }
    return intern(graph, node);
}
