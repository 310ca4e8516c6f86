#include "scene/spectral/spectral_file.h"
#include "scene/spectral/spectral_table.h"
#include "support/check.h"

/* Checks all but the first cell, which may be a matrix's corner. */
static void assert_table(const char *text, gn_table_kind kind, int rows, int columns,
                         const double *expected) {
    gn_csv table;
    write_text("a.csv", text);
    require(gn_spectral_table_read("a.csv", kind, &table, &error), "%s\n%s", text, error.message);
    require(table.rows == rows && table.columns == columns, "%s\ngave %d rows of %d", text, table.rows,
            table.columns);
    for (int i = isnan(expected[0]) != 0; i < rows * columns; i++)
        require(table.values[i] == expected[i], "%s\ngave %g for %g", text, table.values[i], expected[i]);
    free(table.values);
}

static void assert_lists(const char *const *texts, int count) {
    static const double EXPECTED[] = {400, 0.5, 500, 1, 600, 0.25};
    for (int i = 0; i < count; i++) {
        assert_table(texts[i], GN_TABLE_ILLUMINANT, 3, 2, EXPECTED);
        assert_table(texts[i], GN_TABLE_MATERIAL, 3, 2, EXPECTED);
    }
}

TEST(an_index_is_left_out) {
    static const char *const SAVED[] = {
        ",wavelength,power\n0,400,0.5\n1,500,1\n2,600,0.25\n",
        "0,400,0.5\n1,500,1\n2,600,0.25\n",
        ",0,1\n0,400,0.5\n1,500,1\n2,600,0.25\n",
        "0,1\n400,0.5\n500,1\n600,0.25\n",
        ",power\n400,0.5\n500,1\n600,0.25\n",
        ",a,b\n7,400,0.5\n2,500,1\n140,600,0.25\n",
        ",wl,value\n120,400,0.5\n220,500,1\n320,600,0.25\n",
        ",Unnamed: 0,a,b\n0,5,400,0.5\n1,6,500,1\n2,7,600,0.25\n",
        "\"\",\"a\",\"b\"\n\"1\",400,0.5\n\"2\",500,1\n\"3\",600,0.25\n",
        "\"wl\" \"b\"\n\"1\" 400 0.5\n\"2\" 500 1\n\"3\" 600 0.25\n",
        "Pixel;Wavelength (nm);Counts\n512;400;0,5\n700;500;1\n890;600;0,25\n",
        "nm,power,index\n400,0.5,0\n500,1,1\n600,0.25,2\n",
        "power,wavelength\n0.5,400\n1,500\n0.25,600\n"};
    assert_lists(SAVED, GN_COUNT(SAVED));
}

TEST(notes_and_labels_are_left_out) {
    static const char *const SAVED[] = {
        "nm,power,notes\n400,0.5,\n500,1,peak\n600,0.25\n",
        "400,0.5,dim; check\n500,1,\"high, very\"\n600,0.25,lamps 1 2 3\tand 4\n",
        "400\t0,5\tblue, dim\n500\t1\n600\t0,25\ta;b\n",
        "400 0.5 blue, dim\n500 1\n600 0,25 red\n",
        "nm,power,Comment\n400,0.5,2\n500,1,again\n600,0.25,\n",
        "nm,power,Remarks\n400,0.5,2\n500,1,3\n600,0.25,7\n",
        "400,0.5,\"two\nlines\"\n500,1,5\" lamp\n600,0.25,\n",
        "400,0.5,\"\n500,1,\"\n600,0.25,\"\n",
        "lamp,400,0.5,ok,good\nlamp,500,1,ok,good\nlamp,600,0.25,ok,good\n",
        "note 1,400,0.5\nnote 2,500,1\nnote 3,600,0.25\n",
        "400,nm,0.5,2026-03-01\n500,nm,1,2026-03-01\n600,nm,0.25,2026-03-02\n",
        ",,\n,nm,,power\n,400,,0.5\n,500,,1\n,600,,0.25\n",
        ">>>>>Begin Spectral Data<<<<<\n400\t0.5\n500\t1\n600\t0.25\n>>>>>End Spectral Data<<<<<\n"};
    assert_lists(SAVED, GN_COUNT(SAVED));
}

TEST(a_spectrum_may_run_across) {
    static const char *const SAVED[] = {"400,500,600\n0.5,1,0.25\n",
                                        "Lamp 3\nnm;400;500;600\npower;0,5;1;0,25\n",
                                        "sample,400 nm,500 nm,600 nm,notes\nwall,0.5,1,0.25,north\n",
                                        ",400,500,600\n0,0.5,1,0.25\n",
                                        ",0,1,2\nwavelength,400,500,600\npower,0.5,1,0.25\n",
                                        ",0,1,2\n0,400,500,600\n1,0.5,1,0.25\n",
                                        "power,0.5,1,0.25\nnotes,,peak,3\nwavelength,400,500,600\n",
                                        "4.0e+02 5.0e+02 6.0e+02\n5.0e-01 1.0e+00 2.5e-01\n"};
    assert_lists(SAVED, GN_COUNT(SAVED));
    assert_table("400,700\n0.5,0.25\n", GN_TABLE_MATERIAL, 2, 2, (double[]){400, 0.5, 700, 0.25});
}

TEST(counts_that_look_like_wavelengths_stay_counts) {
    static const double EXPECTED[] = {400, 450, 401, 460, 402, 470};
    static const char *const SAVED[] = {"400,450\n401,460\n402,470\n", "400,401,402\n450,460,470\n",
                                        "0,400,450\n1,401,460\n2,402,470\n",
                                        "W/nm,nm\n450,400\n460,401\n470,402\n"};
    for (int i = 0; i < GN_COUNT(SAVED); i++)
        assert_table(SAVED[i], GN_TABLE_ILLUMINANT, 3, 2, EXPECTED);
    assert_table("400,0\n401,1\n402,2\n", GN_TABLE_ILLUMINANT, 3, 2, (double[]){400, 0, 401, 1, 402, 2});
    assert_table("400,401,402\n0,1,2\n", GN_TABLE_ILLUMINANT, 3, 2, (double[]){400, 0, 401, 1, 402, 2});
}

TEST(an_observer_is_found_in_each_layout) {
    static const double EXPECTED[] = {450, 0.3, 0.04, 1.8, 550, 0.4, 1, 0.01};
    static const char *const SAVED[] = {",nm,x,y,z,notes\n0,450,0.3,0.04,1.8,blue\n1,550,0.4,1,0.01\n",
                                        ",450,550\n0,0.3,0.4\n1,0.04,1\n2,1.8,0.01\n",
                                        "450,550\n0.3,0.4\n0.04,1\n1.8,0.01\n",
                                        "nm,z_bar,x_bar,y_bar\n450,1.8,0.3,0.04\n550,0.01,0.4,1\n",
                                        "nm,450,550\nY,0.04,1\nX,0.3,0.4\nZ,1.8,0.01\n"};
    for (int i = 0; i < GN_COUNT(SAVED); i++)
        assert_table(SAVED[i], GN_TABLE_OBSERVER, 2, 4, EXPECTED);
}

TEST(a_matrix_is_found_beside_an_index_and_notes) {
    static const double EXPECTED[] = {NAN, 400, 500, 400, 0.5, 0, 500, 0.1, 0.75};
    static const char *const SAVED[] = {",400,500\n400,0.5,0\n500,0.1,0.75\n",
                                        "0,400,500\n400,0.5,0\n500,0.1,0.75\n",
                                        ",emitted,400,500\n0,400,0.5,0\n1,500,0.1,0.75\n",
                                        ",0,1,2\n0,,400,500\n1,400,0.5,0\n2,500,0.1,0.75\n",
                                        "out\\in,400,500,notes\n400,0.5,0,\n500,0.1,0.75,glows\n",
                                        ",,excitation\nink,nm,400,500\nink,400,0.5,0\nink,500,0.1,0.75\n"};
    for (int i = 0; i < GN_COUNT(SAVED); i++)
        assert_table(SAVED[i], GN_TABLE_MATERIAL, 3, 3, EXPECTED);
}

TEST(a_spectrometers_row_of_thousands_is_read) {
    enum { PIXELS = 3648 };
    FILE *out = fopen("row.csv", "w");
    require(out, "cannot write the file");
    for (int i = 0; i < 2 * PIXELS; i++)
        fprintf(out, i % PIXELS ? ",%g" : "\n%g", i < PIXELS ? 350 + 0.125 * i : 900);
    fclose(out);
    gn_spectrum light;
    assert_ok(gn_spectrum_read("row.csv", 1, &light, &error));
    assert_near(light.bins[(550 - GN_FIRST_NM) / GN_BIN_NM].x, 1, 1e-4);
}

static bool read_as(gn_table_kind kind) {
    static gn_reradiation material;
    return kind == GN_TABLE_MATERIAL
               ? gn_reradiation_read("a.csv", &material, &error)
               : gn_spectrum_read("a.csv", kind == GN_TABLE_OBSERVER ? 3 : 1, &material.reflectance, &error);
}

TEST(what_would_be_a_guess_is_refused_for_its_cause) {
    const gn_table_kind lamp = GN_TABLE_ILLUMINANT, ink = GN_TABLE_MATERIAL;
    const struct {
        gn_table_kind kind;
        const char *text, *cause;
    } cases[] = {
        {lamp, "nm,a,b\n400,1,2\n500,2,1\n600,3,3\n", "2 columns of numbers beside its wavelengths"},
        {lamp, "400,120,0.5\n401,130,1\n402,140,1\n", "2 columns of numbers beside its wavelengths"},
        {ink, "400,0.1,0.2\n500,0.2,0.1\n600,0.3,0.3\n", "2 columns of numbers beside its wavelengths"},
        {ink, "nm,400,500,600,700\na,1,0,0,1\nb,0,1,0,1\n", "2 rows of numbers beside its wavelengths"},
        {GN_TABLE_OBSERVER, "0,400,1\n1,500,2\n2,600,1\n",
         "1 column of numbers beside its wavelengths; an observer"},
        {lamp, ",nm\n0,400\n1,500\n2,600\n", "0 columns of numbers"},
        {lamp, "0.4,120\n0.5,130\n0.6,140\n", "0.4 is not a wavelength in nanometres"},
        {lamp, "0,0.4,1\n1,0.5,2\n2,0.6,1\n", "0.4 is not a wavelength in nanometres"},
        {lamp, "4000,1\n5000,2\n6000,1\n", "6000 is not a wavelength"},
        {lamp, "40,1\n500,2\n600,1\n", "40 is not a wavelength"},
        {lamp, "400,600,500\n1,2,1\n", "out of order"},
        {lamp, "400,500,600\n1,n/a,1\n", "line 2: 'n/a' in column 2"},
        {lamp, "0,400,1\n1,500,\n2,600,1\n", "line 2: it has 2 values"},
        {lamp, "400,1,\"a\nb\"\n500,,c\n600,1\n", "line 3: column 2 is empty"},
        {lamp, "400,1\n500,2\nnm,power\n600,1\n", "line 3: 'nm' in column 1"},
        {lamp, "400,1\n500,1 2\n600,1\n", "line 2: '1 2' in column 2"},
        {lamp, "400,1\n500,2\n600:1\n", "line 3: '600:1' in column 1"},
        {ink, "400,50%,0.1\n500,60%,0.1\n600,70%,0.2\n", "line 1: '50%' in column 2"},
        {lamp, ",400,500\n400,0.5,0\n500,0.1,0.75\n", "it is a matrix"},
        {ink, ",400,500\n400,0.5,-\n500,0.1,0.75\n", "line 2: '-' in column 3"},
        {ink, ",400,410\n400,0.5,0.1\n410,0,0.5\n", "transpose"},
    };
    for (int i = 0; i < GN_COUNT(cases); i++) {
        write_text("a.csv", cases[i].text);
        assert_refused(read_as(cases[i].kind), cases[i].cause);
        assert_non_null(strstr(error.message, "a.csv: "));
    }
}

RUN_TESTS(cmocka_unit_test(an_index_is_left_out), cmocka_unit_test(notes_and_labels_are_left_out),
          cmocka_unit_test(a_spectrum_may_run_across),
          cmocka_unit_test(counts_that_look_like_wavelengths_stay_counts),
          cmocka_unit_test(an_observer_is_found_in_each_layout),
          cmocka_unit_test(a_matrix_is_found_beside_an_index_and_notes),
          cmocka_unit_test(a_spectrometers_row_of_thousands_is_read),
          cmocka_unit_test(what_would_be_a_guess_is_refused_for_its_cause))
