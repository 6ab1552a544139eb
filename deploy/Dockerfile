# From the repository's root:  docker build -f deploy/Dockerfile -t shuttle:0.3.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY Directory.*.props global.json .editorconfig README.md ./
COPY src src
RUN dotnet publish src/Client -c Release -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
WORKDIR /app
COPY --from=build /app .
COPY examples examples
USER 1654
ENTRYPOINT ["/app/shuttle"]
