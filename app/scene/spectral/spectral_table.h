/* Finds the wavelengths and values in a CSV file, among the index columns, labels and notes that spreadsheets
 * and data frames add, whether they run down or across (docs/formats.md). Thread-safe. */
#pragma once

#include "io/csv_file.h"

typedef enum { GN_TABLE_ILLUMINANT, GN_TABLE_OBSERVER, GN_TABLE_MATERIAL } gn_table_kind;

enum { GN_SHORTEST_NM = 100, GN_LONGEST_NM = 5000 };

static inline bool gn_is_wavelength_nm(double number) {
    return number >= GN_SHORTEST_NM && number <= GN_LONGEST_NM;
}

/* Reads a file of up to 16 MB. Each row of `table` is a wavelength and one value, or an observer's x, y and
 * z. A material with more columns is a matrix, whose first row lists wavelengths after a corner of any value.
 * The caller must still check the wavelengths. Failure leaves the table zeroed. */
bool gn_spectral_table_read(const char *path, gn_table_kind kind, gn_csv *table, gn_error *error);
