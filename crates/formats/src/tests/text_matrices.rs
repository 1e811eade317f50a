use super::{assert_refused, with_file};
use crate::{Matrix, read_matrix, read_outline};

fn read(text: &str) -> Result<Matrix, String> {
    with_file("j.CSV", text, |path| {
        let matrix = read_matrix(path)?;
        assert_eq!(
            read_outline(path).map(|outline| [outline.layers, outline.rows, outline.columns])?,
            [matrix.layers, matrix.rows, matrix.columns]
        );
        Ok(matrix)
    })
}

fn joined(names: Option<Vec<String>>) -> String {
    names.unwrap_or_default().join("/")
}

#[test]
fn every_layout_gives_the_same_numbers() {
    for (text, rows, columns) in [
        (",a,b,c\nh1,1.5,2,3\nh2,4,5,-6\n", "h1/h2", "a/b/c"),
        ("Jacobian, run 4;;;\n\nobs;a;b;c\nh1;1,5;2;3\nh2;4;5;-6\n", "h1/h2", "a/b/c"),
        ("Jacobian of the model\nobs a b c\nh1 1.5 2 3\nh2 4 5 -6\n", "h1/h2", "a/b/c"),
        ("\ta\tb\tc\nWell 1\t1.5\t2\t3\nWell 2\t4\t5\t-6\n", "Well 1/Well 2", "a/b/c"),
        ("\"a\" \"b\" \"c\"\n\"h1\" 1.5 2 3\n\"h2\" 4 5 -6\n", "h1/h2", "a/b/c"),
        (",0,1,2\n0,1.5,2,3\n1,4,5,-6\n", "0/1", "0/1/2"),
        ("obs,a,inf,2\n#1,1.5,2,3\n102,4,5,-6\n", "#1/102", "a/inf/2"),
        ("a,b,c\n1.5,2,3\n4,5,-6\n", "", "a/b/c"),
        ("h1,1.5,2,3\nh2,4,5,-6\n", "h1/h2", ""),
        ("# run 1 of 2\n1.5e+00 2e+00 3e+00\n4e+00 5e+00 -6e+00\n", "", ""),
        ("  1.5D0 \t 2  3\n  4 5\t-6\n", "", ""),
        ("1,5 2,0 3,0\n4,0 5,0 -6,0\n", "", ""),
        ("1.5, 2, 3,\n4, 5, -6,\n", "", ""),
    ] {
        let matrix = read(text).expect(text);
        assert_eq!((matrix.rows, matrix.values), (2, vec![1.5, 2.0, 3.0, 4.0, 5.0, -6.0]), "{text}");
        assert_eq!([joined(matrix.row_names), joined(matrix.column_names)], [rows, columns], "{text}");
    }
}

#[test]
fn small_shapes_are_read() {
    for (text, shape) in [
        ("7", [1, 1]),
        ("1\n2\n", [2, 1]),
        ("1,2\n", [1, 2]),
        ("k\n1\n2\n", [2, 1]),
        (",k\nh,1\n", [1, 1]),
        ("0,1\n1,0\n", [2, 2]),
    ] {
        let matrix = read(text).expect(text);
        assert_eq!([matrix.rows, matrix.columns], shape, "{text}");
    }
}

#[test]
fn ambiguous_and_bad_matrices_are_refused() {
    for (text, cause) in [
        ("", "no rows of numbers"),
        (",a,b\n", "no rows of numbers"),
        ("id,a,b\n101,0.5,1\n102,1,2\n", "may name the rows or hold values"),
        ("0,1,2\n0.5,1,2\n", "may number the columns or hold values"),
        ("well,2001,2002\na,0.5,1\n", "may number the columns or hold values"),
        (",a,b\nh1,1,nan\n", "line 2: in row `h1`, column `b`, the value `nan` is not a finite number"),
        (",a,b\nh1,1,\nh2,1,2\n", "line 2: in row `h1`, column `b`, the value is empty"),
        (",0.5,1\n0.5,1,2\n", "line 1: in column 1, the value is empty"),
        ("1.5,oops,1\n0.5,1,2\n", "line 1: in column 2, the value `oops` is not a number"),
        ("1,2\noops,3\n", "line 2: in column 1, the value `oops` is not a number"),
        (",a,b\nh1,1,5,2\n", "the header names 2 columns but this row has 3"),
        ("1 2 3\n4 5\n", "line 2: the first row has 3 columns but this row has 2"),
        (",a,a\nh1,1,2\n", "columns 1 and 2 are both named `a`"),
        (",a\nh,1\nH,2\nh,3\n", "rows 1 and 3 are both named `h`"),
    ] {
        assert_refused(read(text), &[cause]);
    }
    assert_refused(with_file("j.npz", "", read_matrix), &["numpy.save"]);
    assert_refused(with_file("j", "1", read_matrix), &["no known extension"]);
}
