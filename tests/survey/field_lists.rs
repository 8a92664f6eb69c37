//! Lists of fields, as people and spreadsheets save them.

use crate::folder::*;

fn read(text: impl AsRef<[u8]>) -> Result<Vec<i64>, String> {
    let fields = paper_survey(&[5]).parse_fields(text).map_err(|error| error.to_string())?;
    Ok(fields.iter().map(|entry| entry.field().discriminant()).collect())
}

#[test]
fn each_spelling_gives_the_same_fields() {
    let marked = "\u{feff}D\ttwist_x\r\n-11\t1/4\r\n-19\t\r\n";
    for text in [
        marked.as_bytes(),
        &marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
        &marked.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
        b"-19\r-11\r-19",
        b"-11, -19 # caf\xe9",
        b"Fields with D below 20\n\nnote;d;Twist X\n\"a; #1\";-11.0;1/4\n;;\n;-19;\n",
        b",D,note\n0,-11,\"one, two\"\n1,-19,#N/A\n",
        b"D\n-11\n\xef\xbb\xbfD\n-19\n",
    ] {
        assert_eq!(read(text), Ok(vec![-11, -19]), "{}", String::from_utf8_lossy(text));
    }
}

#[test]
fn a_doubtful_row_is_refused_with_its_line() {
    for (text, cause) in [
        ("D\n-11\n#N/A\n", "line 3"),
        ("D,kind\n-11,c\n-12,d\n", "line 3: D = -12 is not a fundamental"),
        ("minus four\n-11\n", "line 1"),
        ("-11\nD,d\n-19,-24", "line 2: two columns"),
        ("D\n-11\n-1.000\n", "line 3"),
        ("D,twist_x\n-11,1/5\n", "line 2: no point"),
        ("D\n-11 -19\n", "under no heading"),
        ("-11\n\n-20\n", "line 3: 5 is ramified"),
        ("# nothing\n", "no field"),
    ] {
        assert!(read(text).is_err_and(|error| error.contains(cause)), "{text}: {:?}", read(text));
    }
}

#[test]
fn a_dash_reads_standard_input() {
    let folder = Folder::new();
    folder.survey_of(TABLE_1, "-p 5");
    let mut command = folder.program(&format!("{PAPER} -p 5 --fields - --json"));
    let output = command.stdin(std::fs::File::open(folder.path("list")).unwrap()).output();
    assert_eq!(output.unwrap().stdout, folder.read("s").as_bytes());
}
