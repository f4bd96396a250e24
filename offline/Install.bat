@echo off
rem Finds the right Python and runs files\install.py with it. It needs no network.
setlocal DisableDelayedExpansion
title Install PhaseRig @VERSION@
set PYTHON_MANAGER_AUTOMATIC_INSTALL=false
set script="%~dp0files\install.py"
set result=1
if not exist %script% goto incomplete

set python="%LOCALAPPDATA%\Programs\Python\Python@PYTHON_DIGITS@\python.exe"
%python% -I %script% --check 2>nul
if %errorlevel%==0 goto install
set python="%ProgramFiles%\Python@PYTHON_DIGITS@\python.exe"
%python% -I %script% --check 2>nul
if %errorlevel%==0 goto install
set python=py.exe -@PYTHON@
%python% -I %script% --check 2>nul
if %errorlevel%==0 goto install
set python=python.exe
%python% -I %script% --check 2>nul
if %errorlevel%==0 goto install
rem This only names the Python that the PC has instead.
py.exe -I %script% --check 2>nul

echo.
echo PhaseRig was NOT installed, because this PC has no 64-bit Python @PYTHON@.
echo @GET_PYTHON@
echo Install it on this PC. Other versions of Python can stay.
echo Then double-click Install.bat again.
goto end

:incomplete
echo PhaseRig was NOT installed, because the folder "files" is not beside Install.bat.
echo Copy the whole folder. If it is a ZIP file, extract all of it first.
goto end

:install
%python% -I %script%
set result=%errorlevel%

:end
echo.
pause
exit /b %result%
