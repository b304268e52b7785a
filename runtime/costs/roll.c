#include "runtime/costs/roll.h"

#include "solver/base/error.h"

#include <string.h>

static bool share_key(const struct jb_task_record *a, const struct jb_task_record *b)
{
    return a->kind && b->kind ? strcmp(a->kind, b->kind) == 0
                              : a->kind == b->kind && a->run == b->run;
}

int jb_roll_call(struct jb_roll *roll, const jb_graph *graph)
{
    *roll = (struct jb_roll){0};
    roll->key_of = JB_ARRAY(&roll->arena, uint32_t, graph->task_count);
    roll->first_task = JB_ARRAY(&roll->arena, jb_task, graph->assumed_count);
    bool failed = roll->arena.failed;
    struct jb_names names = {0};
    jb_task latest = JB_NO_TASK;
    for (jb_task j = 0; !failed && j < graph->task_count; j++) {
        const struct jb_task_record *task = &graph->tasks[j];
        roll->key_of[j] = JB_NO_NAME;
        if (!task->cost.assumed || (!task->kind && !task->run))
            continue;
        if (latest != JB_NO_TASK && share_key(task, &graph->tasks[latest])) {
            roll->key_of[j] = roll->key_of[latest];
            continue;
        }
        struct jb_task_key key;
        jb_task_key(&key, task->kind, task->run);
        roll->key_of[j] = jb_names_add(&names, key.name);
        failed = roll->key_of[j] == JB_NO_NAME;
        if (names.count > roll->key_count)
            roll->first_task[roll->key_count++] = j;
        latest = j;
    }
    jb_names_free(&names);
    return failed ? jb_out_of_memory() : 0;
}

void jb_roll_key(struct jb_task_key *key, const struct jb_roll *roll, const jb_graph *graph,
                 uint32_t number)
{
    const struct jb_task_record *task = &graph->tasks[roll->first_task[number]];
    jb_task_key(key, task->kind, task->run);
}
