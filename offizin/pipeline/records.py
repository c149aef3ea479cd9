from offizin.records import export_records as export_records  # the released path
