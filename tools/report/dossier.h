/* All the inputs of a report, and the forms in which it is written. */
#ifndef JB_TOOLS_REPORT_DOSSIER_H
#define JB_TOOLS_REPORT_DOSSIER_H

#include "tools/report/sheet.h"

struct dossier {
    struct sheet *sheets;
    size_t count;
};

/* Leaves out a plan that one of the runs embeds. Free `dossier` after a failure too. */
int dossier_load(struct dossier *dossier, char *const *paths, size_t count, jb_log_fn log);
void dossier_free(struct dossier *dossier);

/* Puts each plan on a frontier of its graph. With `may_trace`, traces one where that is quick. */
void dossier_find_frontiers(struct dossier *dossier, bool may_trace);

/* Each replaces `path` whole or not at all; "-" is standard output. */
int dossier_write_page(const struct dossier *dossier, const char *path);
int dossier_write_svg(const struct dossier *dossier, const char *path);
int dossier_write_trace(const struct dossier *dossier, const char *path);

#endif
