@echo off
rem Double-click to open the dashboard. With arguments, this is the command line.
rem No brackets or delayed expansion here: the folder's name may hold ) or !.
setlocal EnableExtensions DisableDelayedExpansion
if not exist "%~dp0program\start.py" goto not_extracted
if not "%~1"=="" goto command_line

rem On a network share, clear the Command Prompt's harmless remark on UNC paths.
if "%~d0"=="\\" cls
title anchorcrc
echo Starting... Your browser will open when anchorcrc is ready.
echo Keep this window open while you work. Closing it stops anchorcrc.
echo.
"%~dp0program\python.exe" -I -B "%~dp0program\start.py"
if "%errorlevel%"=="0" exit /b 0
echo.
echo anchorcrc stopped with an error. If no cause is shown above, extract the zip again.
echo If Windows blocked it, show "For IT.txt" to your IT department.
pause
exit /b 1

:command_line
"%~dp0program\python.exe" -I -B -m anchorcrc_core %*
exit /b %errorlevel%

:not_extracted
echo Extract the zip first. anchorcrc cannot run from inside it, or away from its folder.
echo Right-click the zip and choose Extract All. Then double-click anchorcrc in the new folder.
if "%~1"=="" pause
exit /b 1
