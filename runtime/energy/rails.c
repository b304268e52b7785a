#include "runtime/energy/rails.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <glob.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HWMON "/sys/class/hwmon/"

/* Best first: where a chip gives one rail in two ways, the later is left out. */
static const struct sensor {
    const char *type, *suffix, *label_type;
    enum jb_counter_kind kind;
} sensors[] = {
    {"energy", "input", "energy", JB_ENERGY_FILE},
    {"power", "input", "power", JB_POWER_FILE},
    {"power", "average", "power", JB_POWER_FILE},
    {"curr", "input", "in", JB_CURRENT_FILES},
};

/* Labels hold spaces. Text that is cut short or missing still makes a name. */
static void read_line(char line[JB_RAIL_WORD_SIZE], const char *folder, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    if (!file || !fgets(line, JB_RAIL_WORD_SIZE, file))
        line[0] = '\0';
    line[strcspn(line, "\n")] = '\0';
    if (file)
        fclose(file);
}

/* The number in "hwmon3" can change at a boot; a bus address does not. */
static void name_device(char device[JB_RAIL_WORD_SIZE], const char *folder)
{
    const char *entry = folder + strlen(HWMON);
    snprintf(device, JB_RAIL_WORD_SIZE, "%.*s", (int)strcspn(entry, "/"), entry);
    char link[PATH_MAX], target[PATH_MAX] = "";
    snprintf(link, sizeof link, HWMON "%s/device", device);
    if (readlink(link, target, sizeof target - 1) > 0)
        snprintf(device, JB_RAIL_WORD_SIZE, "%.*s", JB_RAIL_WORD_SIZE - 1, basename(target));
}

static double number_in(const char *folder, const char *name)
{
    char line[JB_RAIL_WORD_SIZE];
    read_line(line, folder, name);
    uint64_t number;
    return jb_parse_number(line, &number) ? (double)number : 0;
}

/* The INA3221's driver leaves its averaging out of `update_interval`. */
static double find_update_seconds(const struct jb_rail *rail, const char *folder)
{
    char average[2 * JB_RAIL_WORD_SIZE];
    snprintf(average, sizeof average, "%s_average_interval", rail->channel);
    double milliseconds = number_in(folder, "update_interval");
    if (strcmp(rail->chip, "ina3221") == 0)
        milliseconds *= fmax(1, number_in(folder, "samples"));
    if (strstr(rail->path, "_average"))
        milliseconds = fmax(milliseconds, number_in(folder, average));
    return milliseconds / 1e3;
}

static bool is_listed(const struct jb_rails *rails, const struct jb_rail *rail)
{
    for (const struct jb_rail *other = rails->items; other && other < rails->items + rails->count;
         other++)
        if (strcmp(other->device, rail->device) == 0 &&
            (strcmp(other->channel, rail->channel) == 0 ||
             (other->kind != rail->kind && strcmp(other->label, rail->label) == 0)))
            return true;
    return false;
}

static int add_rail(struct jb_rails *rails, const struct sensor *sensor, const char *path)
{
    struct jb_rail rail = {.kind = sensor->kind};
    const char *file = strrchr(path, '/') + 1;
    long number = strtol(file + strlen(sensor->type), NULL, 10);
    char folder[JB_RAIL_PATH_SIZE - JB_RAIL_WORD_SIZE], label_file[JB_RAIL_WORD_SIZE];
    snprintf(folder, sizeof folder, "%.*s", (int)(file - 1 - path), path);
    snprintf(label_file, sizeof label_file, "%s%ld_label", sensor->label_type, number);
    snprintf(rail.path, sizeof rail.path, "%s", path);
    snprintf(rail.voltage_path, sizeof rail.voltage_path, "%s/in%ld_input", folder, number);
    snprintf(rail.channel, sizeof rail.channel, "%s%ld", sensor->type, number);
    read_line(rail.chip, folder, "name");
    read_line(rail.label, folder, label_file);
    if (!*rail.label)
        memcpy(rail.label, rail.channel, sizeof rail.label);
    name_device(rail.device, folder);
    rail.update_seconds = find_update_seconds(&rail, folder);

    /* Only the INA3221 is known to number a rail's current and voltage alike, up to 3. */
    bool is_paired = strcmp(rail.chip, "ina3221") == 0 && number <= 3;
    if (!*rail.chip || (rail.kind == JB_CURRENT_FILES && !is_paired) || is_listed(rails, &rail))
        return 0;
    struct jb_rail *items = jb_grow(rails->items, &rails->capacity, rails->count + 1, sizeof rail);
    if (!items)
        return jb_out_of_memory();
    rails->items = items;
    items[rails->count++] = rail;
    return 0;
}

static int add_rails(struct jb_rails *rails, const struct sensor *sensor, const char *folders)
{
    char pattern[JB_RAIL_PATH_SIZE];
    snprintf(pattern, sizeof pattern, HWMON "%s/%s[0-9]*_%s", folders, sensor->type,
             sensor->suffix);
    glob_t found = {0};
    int status = glob(pattern, 0, NULL, &found) == GLOB_NOSPACE ? jb_out_of_memory() : 0;
    for (size_t i = 0; status == 0 && i < found.gl_pathc; i++)
        status = add_rail(rails, sensor, found.gl_pathv[i]);
    globfree(&found);
    return status;
}

int jb_rails_find(struct jb_rails *rails)
{
    *rails = (struct jb_rails){0};
    int status = 0;
    for (size_t i = 0; i < JB_COUNT(sensors) && status == 0; i++) {
        status = add_rails(rails, &sensors[i], "hwmon*");
        if (status == 0) /* where older drivers, such as ACPI's power meter, keep their files */
            status = add_rails(rails, &sensors[i], "hwmon*/device");
    }
    return status;
}

void jb_rails_free(struct jb_rails *rails)
{
    free(rails->items);
    *rails = (struct jb_rails){0};
}

static bool is_called(const struct jb_rail *rail, const char *owner, const char *name)
{
    size_t length = strlen(owner);
    if (strncmp(name, owner, length) != 0)
        return false;
    const char *rest = name + length;
    return !*rest || (*rest == '/' &&
                      (strcmp(rest + 1, rail->label) == 0 || strcmp(rest + 1, rail->channel) == 0));
}

bool jb_rail_has_name(const struct jb_rail *rail, const char *name)
{
    return is_called(rail, rail->chip, name) || is_called(rail, rail->device, name);
}

struct jb_rail_text jb_rail_name(const struct jb_rails *rails, const struct jb_rail *rail)
{
    const char *const forms[][2] = {
        {rail->chip, rail->label}, {rail->device, rail->label}, {rail->device, rail->channel}};
    struct jb_rail_text name;
    for (size_t form = 0; form < JB_COUNT(forms); form++) {
        snprintf(name.text, sizeof name.text, "%s/%s", forms[form][0], forms[form][1]);
        size_t bearers = 0;
        for (size_t i = 0; i < rails->count; i++)
            bearers += jb_rail_has_name(&rails->items[i], name.text);
        if (bearers == 1 && !strchr(name.text, ','))
            break;
    }
    return name;
}

struct jb_rail_text jb_rails_list(const struct jb_rails *rails)
{
    struct jb_rail_text list = {"none"};
    size_t length = 0;
    for (size_t i = 0; i < rails->count; i++) {
        struct jb_rail_text name = jb_rail_name(rails, &rails->items[i]);
        size_t room = sizeof list.text - length;
        if (strlen(name.text) + sizeof ", \"hwmon:\" and more" > room) {
            snprintf(list.text + length, room, " and more");
            break;
        }
        length +=
            (size_t)snprintf(list.text + length, room, "%s\"hwmon:%s\"", i ? ", " : "", name.text);
    }
    return list;
}
