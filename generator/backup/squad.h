/* The policies that are chosen, and how they are written into a spec. */
#ifndef CCBF_BACKUP_SQUAD_H
#define CCBF_BACKUP_SQUAD_H

#include "backup/backup.h"
#include "backup/contender.h"

enum { MOST_NEW_POLICIES = 4 };

typedef struct {
    Ground *ground;
    Regime regime;
    bool *covered; /* by spot: the spec's own policies escape from it */
    Contender members[MOST_NEW_POLICIES];
    int count;
} Squad;

/* squad.c */
double squad_room(const Squad *squad, int constraint);
/* The seconds that the quickest escape from a spot takes; INFINITY if the members have none. */
double squad_seconds(const Squad *squad, int spot);
/* The weighted share of the spots, or of the starts alone, that have an escape. */
double squad_share(const Squad *squad, bool starts);
/* Takes contenders for as long as they add to the share. */
void squad_pick(Squad *squad, const Contender *contenders, int count);

/* wording.c */
void write_backup(const Squad *squad, Proposal *proposal);
/* obstacles.c: why there is no backup. `contenders` has those that failed too. */
bool explain_moving_table(const Model *model, Proposal *proposal);
void explain_failure(const Squad *squad, const Contender *contenders, int count,
                     Proposal *proposal);
/* detour.c */
void write_detour(Ground *ground, Proposal *proposal);

/* formula.c: expressions as a spec would have them. Long shared parts become new lets. */
typedef struct {
    const Model *model;
    Addition *addition;
    const char *prefix;  /* of the new lets' names */
    const Expr *anchors; /* by state */
    Expr *shared;        /* the new lets */
    const char **names;
    int shared_count, name_count;
} Scribe;
const char *formula_text(Scribe *scribe, Expr expr);
const char *number_text(Arena *arena, double number);
/* `wanted`, with a number after it if the spec or `taken` has that name. */
const char *unused_name(const Model *model, const Value *taken, const char *wanted);

#endif
