/* Machine models made from published figures. docs/machines.md says how each was derived. */
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <strings.h>

#define DEVICE_TREE(files)                                                                         \
    "Dynamic power only, computed from the Linux device tree " files                               \
    " (github.com/u-boot/u-boot, commit 6073c36b2c8d, dts/upstream/src)"
#define FREQBENCH                                                                                  \
    "CoreMark on one core, less a baseline of 1.4 W (github.com/kdrag0n/freqbench, commit "        \
    "9eb16adcec15, results/sm8150/main)"
#define BATSIM                                                                                     \
    "NAS EP on a Grid'5000 Taurus node, with the power above idle shared among 12 cores "          \
    "(github.com/oar-team/batsim, commit ba7ea85fa20e, "                                           \
    "tools/energy_pform_generator_homo_nonet.py)"

/* Each level is {MHz, watts, speed}. A speed of 0 stands for its share of the top frequency. */
static const jb_level exynos5422_a15[] = {
    {200, 0.0502, 0},  {300, 0.0753, 0},  {400, 0.1004, 0},  {500, 0.1255, 0},  {600, 0.1507, 0},
    {700, 0.1758, 0},  {800, 0.2009, 0},  {900, 0.279, 0},   {1000, 0.31, 0},   {1100, 0.341, 0},
    {1200, 0.372, 0},  {1300, 0.4876, 0}, {1400, 0.5251, 0}, {1500, 0.5626, 0}, {1600, 0.775, 0},
    {1700, 0.8234, 0}, {1800, 0.8545, 0}, {1900, 0.9388, 0}, {2000, 1.068, 0},
};

static const jb_level hi3660_a73[] = {
    {903, 0.2434, 0}, {1421, 0.5002, 0}, {1805, 0.8041, 0}, {2112, 1.1616, 0}, {2362, 1.5719, 0},
};

static const jb_level rk3399_a53[] = {
    {408, 0.0278, 0},  {600, 0.0408, 0}, {816, 0.059, 0},
    {1008, 0.0862, 0}, {1200, 0.12, 0},  {1416, 0.1792, 0},
};

static const jb_level rk3399_a72[] = {
    {408, 0.1211, 0},  {600, 0.1781, 0},  {816, 0.2422, 0},  {1008, 0.3365, 0},
    {1200, 0.4722, 0}, {1416, 0.6486, 0}, {1608, 0.8483, 0}, {1800, 1.1301, 0},
};

static const jb_level rk3588_a76[] = {
    {1200, 0.2274, 0}, {1416, 0.3096, 0}, {1608, 0.3889, 0}, {1800, 0.541, 0},
    {2016, 0.7176, 0}, {2208, 0.8957, 0}, {2400, 0.9984, 0},
};

static const jb_level snapdragon855_little[] = {
    {300, 0.0524, 0.168},     {403.2, 0.0572, 0.2258},  {499.2, 0.0727, 0.2796},
    {576, 0.0828, 0.3226},    {672, 0.0646, 0.3763},    {768, 0.0723, 0.4302},
    {844.8, 0.0774, 0.4732},  {940.8, 0.0835, 0.5268},  {1036.8, 0.0905, 0.5807},
    {1113.6, 0.0956, 0.6237}, {1209.6, 0.1016, 0.6774}, {1305.6, 0.1101, 0.7312},
    {1382.4, 0.1137, 0.7742}, {1478.4, 0.1202, 0.8281}, {1555.2, 0.1261, 0.871},
    {1632, 0.1315, 0.914},    {1708.8, 0.137, 0.957},   {1785.6, 0.1456, 1},
};

static const jb_level snapdragon855_prime[] = {
    {825.6, 0.1581, 0.1452},  {940.8, 0.2688, 0.331},   {1056, 0.2911, 0.3715},
    {1171.2, 0.3161, 0.412},  {1286.4, 0.3383, 0.4526}, {1401.6, 0.3648, 0.4932},
    {1497.6, 0.3833, 0.5271}, {1612.8, 0.4058, 0.5673}, {1708.8, 0.4272, 0.6013},
    {1804.8, 0.446, 0.6349},  {1920, 0.4977, 0.6758},   {2016, 0.5127, 0.7094},
    {2131.2, 0.5993, 0.7495}, {2227.2, 0.622, 0.7835},  {2323.2, 0.7038, 0.817},
    {2419.2, 0.7379, 0.8511}, {2534.4, 0.8244, 0.8923}, {2649.6, 0.8821, 0.9328},
    {2745.6, 1.0034, 0.9663}, {2841.6, 1.0916, 1},
};

static const jb_level xeon_e5_2630[] = {
    {1200, 2.5733, 0.4498}, {1300, 2.8225, 0.4921}, {1400, 3.1266, 0.5009}, {1500, 3.364, 0.5863},
    {1600, 3.6607, 0.6078}, {1700, 3.9958, 0.6468}, {1800, 4.3267, 0.6878}, {1900, 4.6917, 0.7249},
    {2000, 5.0608, 0.7622}, {2100, 5.4558, 0.8057}, {2200, 5.885, 0.8368},  {2300, 6.335, 0.8896},
    {2301, 7.9782, 1},
};

static const struct builtin {
    const char *name;
    const char *description;
    const char *source;
    int cores;
    double idle_watts;
    const jb_level *levels;
    size_t level_count;
} builtins[] = {
    {"exynos5422-a15", "Samsung Exynos 5422 Cortex-A15, device-tree model",
     DEVICE_TREE("arm/samsung/exynos5800.dtsi and exynos5422-cpus.dtsi"), 0, 0, exynos5422_a15,
     JB_COUNT(exynos5422_a15)},
    {"hi3660-a73", "HiSilicon Hi3660 Cortex-A73, device-tree model",
     DEVICE_TREE("arm64/hisilicon/hi3660.dtsi"), 0, 0, hi3660_a73, JB_COUNT(hi3660_a73)},
    {"rk3399-a53", "Rockchip RK3399 Cortex-A53, device-tree model",
     DEVICE_TREE("arm64/rockchip/rk3399.dtsi and rk3399-base.dtsi"), 0, 0, rk3399_a53,
     JB_COUNT(rk3399_a53)},
    {"rk3399-a72", "Rockchip RK3399 Cortex-A72, device-tree model",
     DEVICE_TREE("arm64/rockchip/rk3399.dtsi and rk3399-base.dtsi"), 0, 0, rk3399_a72,
     JB_COUNT(rk3399_a72)},
    {"rk3588-a76", "Rockchip RK3588 Cortex-A76, device-tree model",
     DEVICE_TREE("arm64/rockchip/rk3588-opp.dtsi and rk3588-base.dtsi"), 0, 0, rk3588_a76,
     JB_COUNT(rk3588_a76)},
    {"snapdragon855-little", "Snapdragon 855 little core, measured", FREQBENCH, 0, 1.4,
     snapdragon855_little, JB_COUNT(snapdragon855_little)},
    {"snapdragon855-prime", "Snapdragon 855 fastest core, measured", FREQBENCH, 0, 1.4,
     snapdragon855_prime, JB_COUNT(snapdragon855_prime)},
    {"xeon-e5-2630", "Two Xeon E5-2630, whole node, measured", BATSIM, 12, 95, xeon_e5_2630,
     JB_COUNT(xeon_e5_2630)},
};

const char *jb_machine_builtin_name(size_t index)
{
    return index < JB_COUNT(builtins) ? builtins[index].name : NULL;
}

static int refuse_name(const char *name)
{
    jb_set_error("no built-in machine is called \"%.200s\"; choose %s", name, builtins[0].name);
    for (size_t k = 1; k < JB_COUNT(builtins); k++)
        jb_set_error("%s, %s", jb_last_error(), builtins[k].name);
    return JB_ERROR_INVALID;
}

int jb_machine_new_builtin(jb_machine **machine, const char *name)
{
    if (machine)
        *machine = NULL;
    if (!machine || !name)
        return jb_fail(JB_ERROR_INVALID, "jb_machine_new_builtin: an argument is NULL");
    for (size_t k = 0; k < JB_COUNT(builtins); k++) {
        const struct builtin *model = &builtins[k];
        if (strcasecmp(name, model->name) != 0)
            continue;
        int status = jb_machine_new(
            machine, &JB_MACHINE(.name = model->description, .cores = model->cores,
                                 .idle_watts = model->idle_watts, .levels = model->levels,
                                 .level_count = model->level_count, .source = model->source));
        if (status == 0)
            (*machine)->origin = JB_MACHINE_BUILTIN;
        return status;
    }
    return refuse_name(name);
}
