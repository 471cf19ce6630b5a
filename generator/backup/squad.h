/* The policies that are chosen, and how they are written into a spec. */
#ifndef CCBF_BACKUP_SQUAD_H
#define CCBF_BACKUP_SQUAD_H

#include "backup/backup.h"
#include "backup/contender.h"

enum { MOST_NEW_POLICIES = 5 };

typedef struct {
    Ground *ground;
    Regime regime;
    bool single; /* the guard will be in float */
    FILE *progress;
    bool *covered; /* by spot: the spec's own policies escape from it */
    Contender members[MOST_NEW_POLICIES];
    int count;
} Squad;

/* squad.c */
bool needs_sets(const Ground *ground, const Design *design);
double squad_room(const Squad *squad, int constraint);
/* The seconds that the quickest escape from a spot takes; INFINITY if the members have none. */
double squad_seconds(const Squad *squad, int spot);
/* The weighted share of the spots, or of the starts alone, that have an escape. */
double squad_share(const Squad *squad, bool starts);
/* The same for one contender, with no help from the spec's own policies. */
double share_alone(const Squad *squad, const Contender *contender);
/* The largest room, as a share of its constraint's size. Few spots are near enough to show it. */
double waste_alone(const Squad *squad, const Contender *contender);
/* Takes contenders for as long as they add to the share. */
void squad_pick(Squad *squad, const Contender *contenders, int count);

/* audition.c: fits a contender to the real guard on sets, at its stride, and notes which spots that
 * accepts. Returns their weighted share. */
double audition(const Squad *squad, Contender *contender);
typedef enum {
    SETTING_NUMBER,
    SETTING_WIDTH,
    SETTING_CLEARANCE,
    SETTING_ROOM,
    SETTING_HORIZON
} SettingKind;
typedef struct {
    SettingKind kind;
    int index;
} Setting;
typedef struct {
    Setting *settings; /* parameters that follow the spec's own */
    int count;
} Audition;
/* By spot. `extra` has the values of parameters that follow the spec's own. */
bool *accepted_by(Plugin plugin, const Ground *ground, const double *extra);

/* wording.c. The first is a guard with one policy, and parameters for its numbers. */
Addition write_audition(const Squad *squad, const Contender *contender, Audition *audition);
void write_backup(const Squad *squad, Proposal *proposal);
/* obstacles.c: why there is no backup. `contenders` has those that failed too. */
bool explain_moving_table(const Model *model, Proposal *proposal);
void explain_failure(const Squad *squad, const Contender *contenders, int count,
                     Proposal *proposal);
/* detour.c */
void write_detour(const Squad *squad, Proposal *proposal);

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
/* From now on it writes this node as that name. */
void scribe_name(Scribe *scribe, Expr expr, const char *name);
const char *formula_text(Scribe *scribe, Expr expr);
const char *number_text(Arena *arena, double number);
/* `wanted`, with a number after it if the spec or `taken` has that name. */
const char *unused_name(const Model *model, const Value *taken, const char *wanted);

#endif
