#include "explore/schedules/ranking.h"

#include <pthread.h>

#include "base/parallel.h"
#include "explore/scenario/space.h"

typedef struct {
    const search_options *options;
    const algorithm_list *algorithms;
    scenario_space space;
    pthread_mutex_t guard; /* of all below */
    ranking *result;
    bool failed;
    problem *why;
} ranking_run;

static void note_advantages(ranking *result, const schedule_count *taken,
                            const schedule_group *group, const scenario *scene, uint64_t number) {
    for (size_t one = 0; one < result->algorithms; one++)
        for (size_t other = 0; group->accepted >> one & 1 && other < result->algorithms; other++) {
            advantage *known = advantage_of(result, one, other);
            if (group->accepted >> other & 1 || (known->found && known->number <= number))
                continue;
            scenario_free(&known->scene);
            ARRAY_FREE(&known->turns);
            *known = (advantage){true, number, scenario_copy(scene),
                                 schedule_count_turns(taken, &group->example)};
        }
}

static void add_scenario(ranking_run *self, const schedule_count *taken, const scenario *scene,
                         uint64_t number) {
    ranking *result = self->result;
    if (schedule_count_cut_short(taken)) {
        result->cut_short = schedule_count_cut_short(taken);
        return;
    }
    result->scenarios++;
    schedule_count_add_totals(taken, &result->counts);
    ARRAY_EACH(group, schedule_count_groups(taken))
        if (group->kind.correct)
            note_advantages(result, taken, group, scene, number);
    if (self->options->progress)
        self->options->progress(
            self->options->context,
            (search_progress){result->counts.schedules,
                              (double)number / (double)scenario_numbers(&self->space)});
}

static void count_scenario(void *context, size_t number, unsigned worker) {
    (void)worker;
    ranking_run *self = context;
    scenario scene;
    if (stop_requested() || !scenario_numbered(&self->space, number, &scene))
        return;
    problem why;
    schedule_count *taken =
        count_schedules(&(schedule_count_request){&scene, self->algorithms, NULL, false}, &why);
    pthread_mutex_lock(&self->guard);
    if (taken)
        add_scenario(self, taken, &scene, number);
    else
        *self->why = why;
    self->failed |= !taken;
    pthread_mutex_unlock(&self->guard);
    schedule_count_free(taken);
    scenario_free(&scene);
}

bool rank_algorithms(const search_options *options, const algorithm_list *algorithms,
                     ranking *result, problem *why) {
    ranking_run self = {options, algorithms, .guard = PTHREAD_MUTEX_INITIALIZER, .result = result,
                        .why = why};
    *result = (ranking){.algorithms = algorithms->count};
    if (options->threads * options->operations > MAX_SCHEDULED_OPS)
        return FAIL(why, "a scenario may have at most %d operations in all", MAX_SCHEDULED_OPS);
    if (!scenario_space_init(&self.space, options, why))
        return false;
    result->advantages = allocate(algorithms->count * algorithms->count + 1, sizeof(advantage));
    parallel_for(scenario_numbers(&self.space), options->jobs ? options->jobs : core_count(),
                 count_scenario, &self);
    if (stop_requested())
        result->cut_short = "it was interrupted";
    scenario_space_free(&self.space);
    if (self.failed)
        ranking_free(result);
    return !self.failed;
}

void ranking_free(ranking *self) {
    for (size_t i = 0; self->advantages && i < self->algorithms * self->algorithms; i++) {
        scenario_free(&self->advantages[i].scene);
        ARRAY_FREE(&self->advantages[i].turns);
    }
    free(self->advantages);
    self->advantages = NULL;
}
