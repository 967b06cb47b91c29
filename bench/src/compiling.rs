//! Measures how the compiler's time and memory grow with the source, on two generated programs.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::process::Command;

use crate::process::Run;
use crate::setup::Bench;
use crate::table::{self, Table};

/// A section is a procedure that holds this many others, in about a thousand lines.
const PROCEDURES: u32 = 40;

/// The sections of the smaller program at scale 1.
const SECTIONS: f64 = 20.0;

pub fn measure(bench: &Bench, scale: f64) -> io::Result<bool> {
    let table = Table::start("Compiling", "source", ["milliseconds".into(), "resident MB".into()]);
    let sections = ((SECTIONS * scale).round() as u32).max(1);
    let source = bench.scratch.path().join("generated.alg");
    let mut runs = Vec::new();
    for sections in [sections, sections.saturating_mul(10)] {
        let lines = generate(&mut BufWriter::new(File::create(&source)?), sections)?;
        let mut command = Command::new(&bench.saguaro);
        command.arg("compile").arg(&source).arg("-o").arg(source.with_extension("code"));
        match bench.stopwatch.fastest(&mut command, None, Run::failure)? {
            Ok(run) => {
                let cells = [format!("{:.1}", run.seconds * 1e3), format!("{:.1}", run.megabytes)];
                table.row(&format!("{lines} lines"), &cells);
                runs.push(run);
            }
            Err(failure) => {
                eprintln!("compiling {lines} lines: {failure}");
                return Ok(false);
            }
        }
    }
    let growth = [runs[1].seconds / runs[0].seconds, runs[1].megabytes / runs[0].megabytes];
    table.row("growth", &growth.map(table::ratio));
    Ok(true)
}

/// Writes a program, and gives its number of lines.
fn generate(out: &mut impl Write, sections: u32) -> io::Result<usize> {
    let mut lines = 0;
    let mut put = |text: &str| {
        lines += text.lines().count();
        writeln!(out, "{text}")
    };
    put("BEGIN\nDEFINE KINDF = [47:8]#, BUMP(V) = V := V + 1#;\nFILE OUT(KIND=PRINTER);")?;
    put("ARRAY INFO[0:255, 0:255];\nEBCDIC ARRAY LINE[0:131];\nINTEGER ERRORS;")?;
    for section in 0..sections {
        put(&format!("PROCEDURE SECTION{section};\nBEGIN"))?;
        for number in 0..PROCEDURES {
            put(&procedure(section, number))?;
        }
        put(&format!("ERRORS := PART{section}X{}(3, ERRORS)\nEND;", PROCEDURES - 1))?;
    }
    put("SECTION0\nEND.")?;
    out.flush()?;
    Ok(lines)
}

fn procedure(section: u32, number: u32) -> String {
    let earlier = number.saturating_sub(1);
    format!(
        r#"INTEGER PROCEDURE PART{section}X{number}(ROW, COUNT);
  VALUE ROW; INTEGER ROW, COUNT;
BEGIN
  COMMENT SEARCHES ONE ROW OF THE TABLE AND REPORTS WHAT IT FINDS;
  INTEGER I, BEST;
  REAL ENTRY, WEIGHT;
  POINTER P;
  LABEL DONE;
  FOR I := 0 STEP 1 UNTIL {number} DO
  BEGIN
    ENTRY := INFO[ROW, I];
    IF ENTRY.KINDF = {number} AND I > BEST THEN BEST := I
    ELSE WEIGHT := WEIGHT * 0.75 + ENTRY.[19:20] / (I + {section}.5);
    CASE I MOD 3 OF
    BEGIN
      BUMP(COUNT);
      INFO[ROW, I] := ENTRY & BEST KINDF;
      IF WEIGHT > 100 THEN GO TO DONE
    END
  END;
  REPLACE P:LINE[0] BY "ENTRY ", BEST FOR 4 DIGITS, " OF PART {number}";
  WRITE(OUT, <A24, I6, F10.2>, LINE[0] FOR 24, COUNT, WEIGHT);
DONE:
  IF ROW > 0 THEN PART{section}X{number} := PART{section}X{earlier}(ROW - 1, BEST + 1)
END;"#
    )
}
