/* The functions that the table of plots is made of. */
#ifndef CKL_REPORT_PLOT_PARTS_H
#define CKL_REPORT_PLOT_PARTS_H

#include "report/plot.h"

typedef bool ckl_point_reader(const ckl_plot *plot, const json_t *row, ckl_point *point);
ckl_point_reader ckl_read_interval, ckl_read_transition, ckl_read_count, ckl_read_core,
    ckl_read_load_band, ckl_read_bin, ckl_read_sizes, ckl_read_largest;

typedef ckl_status ckl_line_predictor(const ckl_plot_case *at, double lines[CKL_LINE_KINDS]);
ckl_line_predictor ckl_line_of_failure, ckl_line_of_placement, ckl_line_of_peeling,
    ckl_line_of_xorsat, ckl_line_of_core, ckl_line_of_thresholds, ckl_line_of_insert_cost,
    ckl_line_of_giant;

typedef ckl_status ckl_threshold_finder(const ckl_plot_case *at, double *load);
ckl_threshold_finder ckl_load_of_core, ckl_load_of_placement, ckl_load_of_xorsat, ckl_load_of_goal,
    ckl_load_of_giant;

#endif
