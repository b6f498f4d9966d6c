# Prints the path of the Maven that mvnw.cmd should run, downloading it if need be.
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

$installed = Get-Command mvn.cmd -ErrorAction SilentlyContinue
if ($installed -and "$(& $installed.Source --batch-mode --version)" -match 'Apache Maven (\d+\.\d+\.\d+)') {
    if ([version]$Matches[1] -ge [version]'3.8.6') {
        return $installed.Source
    }
}

$pinned = Get-Content -Raw (Join-Path $PSScriptRoot 'maven-wrapper.properties') | ConvertFrom-StringData
$release = ($pinned.distributionUrl -split '/')[-1] -replace '-bin\.zip$'
$userHome = if ($env:MAVEN_USER_HOME) { $env:MAVEN_USER_HOME } else { Join-Path $HOME '.m2' }
$releases = Join-Path $userHome 'wrapper\releases'
$maven = Join-Path $releases "$release\bin\mvn.cmd"

if (-not (Test-Path $maven)) {
    $staging = New-Item -ItemType Directory -Force (Join-Path $releases "download.$PID")
    try {
        $zip = Join-Path $staging.FullName 'maven.zip'
        [Console]::Error.WriteLine("mvnw: downloading $($pinned.distributionUrl)")
        Invoke-WebRequest -UseBasicParsing $pinned.distributionUrl -OutFile $zip
        if ((Get-FileHash -Algorithm SHA512 $zip).Hash -ne $pinned.zipSha512) {
            throw 'mvnw: the download has the wrong checksum'
        }
        Expand-Archive $zip $staging.FullName
        Move-Item (Join-Path $staging.FullName $release) $releases
    } finally {
        Remove-Item -Recurse -Force $staging.FullName
    }
}
$maven
