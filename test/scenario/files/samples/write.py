# Writes the samples named numpy-*, scipy-*, pandas-* and calc-*. Run it here: python3 write.py
import datetime, os, subprocess
import numpy as np, openpyxl, pandas as pd, scipy.io, scipy.sparse

P = np.array([[0.9, 0.075, 0.025], [0.15, 0.8, 0.05], [0.25, 0.25, 0.5]])
S = scipy.sparse.csr_matrix([[0.9, 0.1, 0], [0, 0.8, 0.2], [0.5, 0, 0.5]])
pages = np.array([[[0.5, 0.1], [0.2, 0.3]], [[0.1, 0.1], [0.1, 0.2]], [[0.2, 0], [0.1, 0.1]]])
wide = np.arange(1, 145).reshape(12, 12) / 1000
names = ["idle", "light load", "busy"]
table = pd.DataFrame(P, names, names)[["busy", "idle", "light load"]]
times = np.array(["2024-01-31T13:05:00.25", "2024-01-31T13:05:01.000000001"], "M8[ns]")

np.save("numpy-P.npy", P)
np.savez("numpy-stored.npz", P)
np.savez_compressed(
    "numpy-all.npz", P=P, rates=[0.1, 0.2, 0.3], pages=pages, stacked=np.dstack(pages), half=0.5,
    fortran=np.asfortranarray(P), big=P.astype(">f8"), singles=P.astype("f4"), flags=np.array([[0, 1], [1, 0]], bool),
    waves=[1 + 2j], objects=np.array([{}], object), nanoseconds=times.astype("i8"), gaps=np.diff(times),
    packets=np.rec.fromarrays([times, ["r", "drop"], [60, 1500]], names="time,event,size"),
)
for kind in ["csr", "csc", "coo"]:
    scipy.sparse.save_npz(f"scipy-{kind}.npz", S.asformat(kind))
scipy.io.savemat("scipy-all.mat", {"P": P, "S": S, "pages": pages}, do_compression=True)
scipy.io.mmwrite("scipy-sparse.mtx", S)
scipy.io.mmwrite("scipy-dense.mtx", P)
scipy.io.mmwrite("scipy-symmetric.mtx", P + P.T)

pd.set_option("display.width", 60, "display.max_columns", 20)
for name, text in {
    "numpy-wide.txt": repr(wide),
    "numpy-pages.txt": pages,
    "numpy-elided.txt": np.eye(40),
    "pandas-wide.txt": pd.DataFrame(wide),
    "pandas-elided.txt": pd.DataFrame(np.eye(70)),
    "pandas-labels.txt": table,
    "pandas-named-axes.txt": table.rename_axis(index="from", columns="to").to_string(line_width=28),
    "pandas-series.txt": pd.Series([0.1, 0.2, 0.3], names, name="rate"),
    "pandas-labels.tex": table.style.format(precision=3).to_latex(hrules=True, caption="Phases, 2024"),
    "pandas-numbered.csv": pd.DataFrame(P)[[2, 0, 1]].to_csv(),
}.items():
    with open(name, "w") as file:
        print(text, file=file)

# LibreOffice computes the formula, and writes the workbook anew.
book = openpyxl.Workbook()
book.active.title = "Notes"
book.active.append(["Measured in the laboratory"])
for title, rows in {
    "Phases": [["Transitions"], [], [None, None, *table.columns], *([None, name, *row] for name, row in table.iterrows())],
    "Rates": [["phase", "rate"], ["busy", "=3/10"], ["idle", 0.1], ["light load", 0.2]],
    "Log": [["seen", "clock"], [datetime.datetime(2024, 1, 31, 13, 5, 0, 250000), datetime.time(13, 5, 1)]],
}.items():
    sheet = book.create_sheet(title)
    for row in rows:
        sheet.append(row)
book.save("calc-book.xlsx")
subprocess.run("soffice --headless --convert-to ods calc-book.xlsx".split(), check=True)
subprocess.run("soffice --headless --convert-to xlsx calc-book.ods".split(), check=True)
os.remove("calc-book.ods")
