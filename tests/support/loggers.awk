# Prints one well's record of a pumping test in a logger's `format`, or as a clean `table`.
# The pump runs at `rate` from 09:00 to 13:00 on 14 May 2024, in an aquifer of `t` and `s`, at
# `distance`. There is a reading every `step` seconds, from an hour before for `hours` (7).
function well_function(u,   sum, term, k) {
  if (u > 15) return 0
  sum = -0.5772156649 - log(u)
  for (term = k = 1; k < 70; k++) { term *= -u / k; sum -= term / k }
  return sum
}
function theis(since) {
  return since > 0 && distance > 0 ? rate / (4 * 3.14159265359 * t) * well_function(distance ^ 2 * s / (4 * t * since)) : 0
}
# Park and Miller's generator, since awks differ in theirs. Twelve uniforms make a normal.
function error(   sum, k) {
  for (k = 0; noise && k < 12; k++) { seed = seed * 16807 % 2147483647; sum += seed / 2147483647 - 0.5 }
  return noise * sum
}
function commas(text) { gsub(/\./, ",", text); return text }
function diver() {
  print "Data file for DataLogger.\n" "==========================    BEGINNING OF DATA     =========================="
  print "[Logger settings]\n  Number of channels      =2\n[Channel 1]\n  Identification          =PRESSURE"
  print "  Reference level         =400.000   cm\n  Range                   =1750.000  cm"
  print "[Channel 2]\n  Identification          =TEMPERATURE\n  Range                   =100.000   °C\n"
}
function solinst(unit) {
  print "Serial_number:\n7700123\nProject ID:\nExample\nLocation:\nSite\nLEVEL\nUNIT: " unit
  print "Offset: 0.000000 " unit "\nTEMPERATURE\nUNIT: °C\nDate,Time,ms,LEVEL,TEMPERATURE"
}
function head() {
  if (format == "solinst") solinst("m")
  if (format == "solinst-barometer") solinst("kPa")
  if (format == "xle") {
    print "<?xml version=\"1.0\" ?>\n<Body_xle>\n<File_info><Date>2024/05/21</Date><Time>10:50:59</Time></File_info>"
    print "<Ch1_data_header><Identification>LEVEL</Identification><Unit>ft</Unit></Ch1_data_header>"
    print "<Ch2_data_header><Identification>TEMPERATURE</Identification><Unit>°C</Unit></Ch2_data_header>\n<Data>"
  }
  if (format ~ /^(diver|mon)/) diver()
  if (format == "diver") print "Date/time,Pressure[cm],Temperature[°C]"
  if (format == "diver-head") print "Date/time;Water head[cm];Temperature[°C]"
  if (format == "mon") print "[Data]\n" count
  if (format ~ /^in-situ/) {
    print "Application:,WinSitu.exe\n\nLog Notes:\nDate and Time,Note\n5/14/2024 8:00:00 AM,Manual Start Command\n"
    print "Log Data:\nRecord Count," count "\n"
  }
  if (format == "in-situ") print ",,Sensor: Pres(G) 35ft,Sensor: Pres(G) 35ft,\nDate and Time,Seconds     ,Pressure (PSI)     ,Level Depth To Water (ft)    ,"
  if (format == "in-situ-fixed") {
    printf "%-28s%-16s%-24s\n", "", "Elapsed Time", "Sensor: Pres(A) 35ft"
    printf "%-28s%-16s%-24s%s\n", "Date and Time", "Seconds", "Pressure (PSI)", "Temperature (C)"
    print "----------------------      ------------    ------------------      ---------------"
  }
  if (format == "hobo") {
    print "\"Plot Title: Site\"\n\"#\",\"Date Time, GMT+02:00\",\"Abs Pres, psi (LGR S/N: 1)\",\"Temp, °F (LGR S/N: 1)\",\"Coupler Detached (LGR S/N: 1)\""
    print "0,05/14/24 07:59:30 AM,,,Logged"
  }
  if (format == "sts") print "Identification: Site\tFirmware: FW1.13\nMinimum value 1 mWS\tMaximum value 9 mWS\tAverage value 5 mWS\tPressure_Type=\"abs\"\nTime\tDate\tPressure [mWS]\tTemperature [°C]"
  if (format == "plain") print "Site, north well\nDate, Time, Feet, Volts"
  if (format == "by-hand") print "time_min,level_mbd"
}
function row(k, time,   clock, day, hms, half, iso, drawdown, air, column) {
  clock = 9 * 3600 + time
  day = 14 + int(clock / 86400)
  clock %= 86400
  hms = sprintf("%02d:%02d:%02d", clock / 3600, clock / 60 % 60, clock % 60)
  half = sprintf("%d%s %s", (int(clock / 3600) + 11) % 12 + 1, substr(hms, 3), clock < 43200 ? "AM" : "PM")
  iso = "2024/05/" day
  drawdown = theis(time) - theis(time - 14400) + error()
  air = 10.3 - 0.06 * sin((time + 3600) / 16000)
  column = 6 - drawdown

  if (format == "table" && time > 0) printf "%s,%d,%.6f\n", well, time, drawdown
  if (format == "solinst") printf "5/%d/2024,%s,0,%.4f,10.2\n", day, tolower(half), column + air
  if (format == "solinst-barometer") printf "%s,%s,0,%.4f,15.0\n", iso, hms, air * 9.80665
  if (format == "xle") printf "<Log id=\"%d\"><Date>%s</Date><Time>%s</Time><ms>0</ms><ch1>%.3f</ch1><ch2>10.2</ch2></Log>\n", k, iso, hms, (column + air) / 0.3048
  if (format == "diver") printf "%s %s,%.3f,10.200\n", iso, hms, 100 * (column + air)
  if (format == "diver-head") print iso " " hms ";" commas(sprintf("%.3f;10.200", 100 * column))
  if (format == "mon") printf "%s %s.0 %12.3f      10.200\n", iso, hms, 100 * (column + air)
  if (format == "in-situ") printf "5/%d/2024 %s,%12.3f,%.3f,%.3f,\n", day, half, time + 3600, column / 0.70307, (4 + drawdown) / 0.3048
  if (format == "in-situ-fixed") printf "%-28s%12.3f    %18.4f      10.200\n", "5/" day "/2024 " half, time + 3600, (column + air) / 0.70307
  if (format == "hobo") printf "%d,05/%d/24 %s,%.4f,50.4,\n", k, day, half, (column + air) / 0.70307
  if (format == "sts") printf "%s\t%d.05.2024\t%.3f\t10.2\n", hms, day, column + air
  if (format == "plain") printf "05/%d/24, %s, %.3f, 12.1\n", day, hms, column / 0.3048
  if (format == "by-hand" && time >= 0) printf "%g,%.3f\n", time / 60, 4 + drawdown
}
BEGIN {
  seed = 1000003 * (seed + 1) % 2147483647
  count = int((hours ? hours : 7) * 3600 / step) + 1
  head()
  for (k = 1; k <= count; k++) row(k, (k - 1) * step - 3600)
  if (format == "xle") print "</Data>\n</Body_xle>"
  if (format ~ /^(diver|mon)/) print "END OF DATA FILE OF DATALOGGER FOR WINDOWS"
}
